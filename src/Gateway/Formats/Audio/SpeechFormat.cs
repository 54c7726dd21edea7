using Minter.Gateway.Formats.Common;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Formats.Audio;

internal sealed class SpeechFormat : Format
{
    public override string Name => "speech";

    public override string Path => "/audio/speech";

    public override int Rank => 9;

    public override string Operation => "generate_content";

    public static Shape Allowed { get; } =
        new Fields([
            CommonFields.Model,
            CommonFields.Stream,
            Field.Substance(
                "input",
                Shapes.TextOr(Shapes.Value((ref _, scan) => throw scan.Invalid("must be a text.")))
            ),
            new("stream_format", Shapes.Text((_, _) => { })),
            new("response_format", Shapes.Text((_, _) => { })),
            new(
                "speed",
                Shapes.Value(
                    (ref reader, scan) =>
                        _ = SpeechSettings.SpeedOf(ref reader) ?? throw scan.Invalid("must be a number from 0.25 to 5.")
                )
            ),
            .. Field.Each(
                Shapes.Refused("adds audio whose cost cannot be bounded"),
                "input_references",
                "ref_audio",
                "references"
            ),
            // Here it is how fast the voice speaks, and no tier of service.
            .. CommonFields.NeverBounded.Where(field => field.Name != "speed"),
            .. Field.Harmless(
                "voice",
                "voice_id",
                "instructions",
                "language",
                "lang_code",
                "sample_rate",
                "seed",
                "temperature",
                "user"
            ),
        ]);

    public override FormatRequest Read(Incoming incoming) => new SpeechRequest(this, incoming);
}
