using System.Text.RegularExpressions;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>What a model is for, in the order in which pages list them.</summary>
public enum ModelKind
{
    Chat,
    Embedding,
    Image,
    Transcription,
    Speech,
}

public static partial class ModelKinds
{
    /// <summary>The most that a model is known to count for a second of audio, be it heard or spoken.</summary>
    public const int AudioTokensASecond = 32;

    /// <summary>What 25 MB of ordinary AAC could last, with some room.</summary>
    private const long MostExcessMinutes = 48 * 60;
    private const RegexOptions AnyCase = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;
    private const int ShortClipSeconds = 10;
    private const int ShortSentenceCharacters = 100;

    /// <summary>A workshop file does not say what a model is for, so this goes by its prices and its name.</summary>
    public static ModelKind Kind(this ModelOffer model) =>
        model switch
        {
            { PerMinuteNanos: not null } => ModelKind.Transcription,
            { PerMillionCharactersNanos: not null } => ModelKind.Speech,
            { PerImageNanos: not null } => ModelKind.Image,
            _ when KindByName(model.Id) is { } named => named,
            { Prices: { Input: > 0, Output: 0 } } => ModelKind.Embedding,
            _ => ModelKind.Chat,
        };

    /// <summary>Null where the id says nothing.</summary>
    public static ModelKind? KindByName(string id) =>
        ImageModel().IsMatch(id) ? ModelKind.Image
        : ModelList.NamesEmbeddings(id) ? ModelKind.Embedding
        : SpeechModel().IsMatch(id) ? ModelKind.Speech
        : TranscriptionModel().IsMatch(id) ? ModelKind.Transcription
        : null;

    public static bool IsWhisper(string id) => id.Contains("whisper", StringComparison.OrdinalIgnoreCase);

    /// <summary>The price that a model must have instead of those by the token, where its id says so.</summary>
    public static string? OwnUnitOf(string id) =>
        IsWhisper(id) ? "price_per_minute"
        : id.Split('/')[^1].StartsWith("tts-1", StringComparison.Ordinal) ? "price_per_mchar"
        : null;

    public static bool IsAudio(this ModelKind kind) => kind is ModelKind.Transcription or ModelKind.Speech;

    /// <summary>What a short clip or one sentence costs, where the model is priced by the minute or the character.</summary>
    public static long ShortAudioNanos(this ModelOffer model) =>
        Math.Max(
            (model.PerMinuteNanos ?? 0) * ShortClipSeconds / 60,
            (model.PerMillionCharactersNanos ?? 0) * ShortSentenceCharacters / 1_000_000
        );

    /// <summary>The most by which a key's estimate for a recording is below its bound.</summary>
    public static Int128 MostAudioExcessNanos(this ModelOffer model) =>
        ((Int128)MostExcessMinutes * (model.PerMinuteNanos ?? 0))
        + TokenPrices.CostNanos(
            MostExcessMinutes * 60 * AudioTokensASecond,
            (model.Prices?.Input ?? 0) + (model.Prices?.Output ?? 0)
        );

    [GeneratedRegex("(?<![a-z])(?:(?:chat)?gpt-image|dall-e|imagen|flux|stable-diffusion|sdxl)(?![a-z])", AnyCase)]
    private static partial Regex ImageModel();

    [GeneratedRegex("(?<![a-z])(?:whisper|transcribe|transcription|speech-to-text|stt|asr)(?![a-z])", AnyCase)]
    private static partial Regex TranscriptionModel();

    [GeneratedRegex("(?<![a-z])(?:tts|text-to-speech)(?![a-z])", AnyCase)]
    private static partial Regex SpeechModel();
}
