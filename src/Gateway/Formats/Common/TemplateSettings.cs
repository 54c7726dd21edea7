using System.Text.Json;
using System.Text.RegularExpressions;
using Minter.Gateway.Errors;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Formats.Common;

/// <summary>
/// The variables that a caller sets in a server's chat template. One can replace the messages, the template itself, or a mark that
/// is written after every message, so only those pass that switch something or are written once.
/// </summary>
internal static partial class TemplateSettings
{
    private const int MaxNumberBytes = 7;
    private const int MaxWordBytes = 16;

    private static readonly string[] WrittenOnce = ["model_identity", "custom_instructions", "date_string"];

    public static Field Field { get; } = new("chat_template_kwargs", Prompts.Shortening(Shapes.Value(Read)));

    private static void Read(ref Utf8JsonReader reader, RequestScan scan)
    {
        if (reader.TokenType != JsonTokenType.StartObject)
        {
            throw scan.Invalid("must be an object.");
        }

        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var name = ByType.StartOf(ref reader);
            reader.Read();
            if (!IsBounded(name, ref reader))
            {
                scan.Path.Enter(Refuse.Excerpt(name));
                throw scan.Unsupported(
                    "is not available with a workshop key, because a chat template may write it any number of times. Switches, "
                        + "short numbers and a word for how to think, as in `reasoning_effort`, are. Put other text in a message."
                );
            }

            if (name is "enable_thinking" or "thinking" or "thinking_budget" or "reasoning_effort")
            {
                Efforts.Note(ref reader, scan);
            }
        }
    }

    private static bool IsBounded(string name, ref Utf8JsonReader value) =>
        value.TokenType switch
        {
            JsonTokenType.True or JsonTokenType.False or JsonTokenType.Null => true,
            JsonTokenType.Number => value.ValueSpan.Length <= MaxNumberBytes && !value.ValueSpan.ContainsAny("eE"u8),
            JsonTokenType.String => WrittenOnce.Contains(name)
                || (
                    value.ValueSpan.Length <= MaxWordBytes
                    && WayOfThinking().IsMatch(name)
                    && Word().IsMatch(value.GetString()!)
                ),
            _ => false,
        };

    [GeneratedRegex(
        @"(^|_)(thinking|think|reasoning|effort|mode|level|budget)\z|^(thinking|reasoning)_(strength|depth|style|type)\z",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex WayOfThinking();

    [GeneratedRegex(@"^[A-Za-z0-9_/-]*\z")]
    private static partial Regex Word();
}
