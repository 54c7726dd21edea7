using Minter.Gateway.Errors;

namespace Minter.Gateway.Formats.Audio;

internal sealed class TranscriptionsFormat : Format
{
    public const string Elsewhere = "names audio whose length cannot be measured";

    public override string Name => "transcriptions";

    public override string Path => "/audio/transcriptions";

    public override int Rank => 8;

    public override string Operation => "generate_content";

    /// <summary>Settings of a form that cannot raise the price. Each may be a list or an object, as in <c>include[]</c>.</summary>
    public static string[] Harmless { get; } =
    [
        "language",
        "languages",
        "to_language",
        "translate",
        "prompt",
        "keywords",
        "hotwords",
        "context_bias",
        "timestamp_granularities",
        "include",
        "chunking_strategy",
        "vad_filter",
        "temperature",
        "top_p",
        "top_k",
        "min_p",
        "seed",
        "frequency_penalty",
        "presence_penalty",
        "repetition_penalty",
        "stream_include_usage",
        "user",
    ];

    /// <exception cref="RefusedException">A field of this name may be neither forwarded nor dropped.</exception>
    public static void Check(string name, IReadOnlyList<string> extraFields)
    {
        var effect = name switch
        {
            "url" or "file_url" or "audio_url" or "file_id" => Elsewhere,
            "known_speaker_references" or "known_speaker_names" => "adds audio whose length is not measured",
            "diarize" or "keyterms" when !extraFields.Contains(name) =>
                "can cost extra, and the workshop's `extra_fields` does not list it",
            _ => null,
        };
        if (effect is not null)
        {
            throw Unavailable(name, effect);
        }
    }

    public static RefusedException Unavailable(string name, string effect) =>
        new(
            Refuse.Unsupported(
                name,
                $"`{name}` is not available with a workshop key, because it {effect}. Leave it out."
            )
        );

    public override FormatRequest Read(Incoming incoming) =>
        Form.BoundaryOf(incoming.Http.ContentType) is { } boundary ? FormUpload.Read(this, incoming, boundary)
        : incoming.Body.Bytes.TrimStart(" \t\r\n\uFEFF"u8).StartsWith("{"u8) ? new JsonUpload(this, incoming)
        : throw new RefusedException(
            Refuse.Invalid(
                "Send the recording as `multipart/form-data`, with the parts `file` and `model`. "
                    + "Let your client write `Content-Type` itself, since it must name the boundary."
            )
        );
}
