using System.Text.Json;
using Minter.Gateway.Formats.Common;
using Minter.Gateway.Metering;
using Minter.Gateway.Reading;
using static Minter.Gateway.Formats.Common.CommonFields;
using static Minter.Gateway.Reading.Field;
using static Minter.Gateway.Reading.Shapes;

namespace Minter.Gateway.Formats.Completions;

/// <summary>The older format, which editors still use to complete code.</summary>
internal sealed class CompletionsFormat : TextFormat
{
    private const int MaxPrompts = 2048;

    public override string Name => "completions";

    public override string Path => "/completions";

    public override int Rank => 2;

    public override string Operation => "text_completion";

    public override Shape Request { get; } =
        new Fields([
            Model,
            CommonFields.Stream,
            StreamOptions,
            Choices,
            Substance("prompt", TextOr(Value(CountPrompts))),
            new("suffix", Any, (scan, member) =>
                scan.BytesInEachPrompt = scan.Sent(member).Length + JsonText.GrowthWhenNormalized(scan.Sent(member))
            ),
            Rewritten(ProviderPreset.MaxTokens, OutputLimit(1)),
            .. NeverBoundedInText.Where(field => field.Name != "prompt"),
            .. UsualSettings,
            .. Harmless("min_p", "repetition_penalty", "seed", "stop", "logit_bias", "logprobs"),
        ])
        {
            Rare = ServerFields.OfText,
            Advice = "This route takes `prompt`; `messages` go to /v1/chat/completions.",
        };

    public override bool NeedsStreamOptions => true;

    public override string LimitField(Upstream upstream) => ProviderPreset.MaxTokens;

    public override JsonReply WatchReply(RequestScan scan) => new ChoicesReply(scan.WantsUsageChunk);

    private static void CountPrompts(ref Utf8JsonReader reader, RequestScan scan)
    {
        if (reader.TokenType == JsonTokenType.StartObject)
        {
            throw scan.Unsupported(
                "names a prompt stored at the provider, which is not available with a workshop key. Send its text."
            );
        }

        Prompts.Count(ref reader, scan);
        if (scan.Prompts > MaxPrompts)
        {
            throw scan.Invalid("has more than 2,048 texts. Send them in several requests.");
        }
    }
}
