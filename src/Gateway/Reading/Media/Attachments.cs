namespace Minter.Gateway.Reading;

/// <param name="Size">Null where it is linked to, or its header cannot be read.</param>
/// <param name="IsInline">An address can serve another image next time.</param>
internal readonly record struct Picture(ImageSize? Size, bool IsInline, bool IsLowDetail);

/// <summary>What a request holds that is billed by what it shows, and not by its bytes.</summary>
internal sealed class Attachments
{
    /// <summary>Providers take at most 3,600.</summary>
    public const int MaxPictures = 10_000;

    private long _unpackedBytes;

    public List<Picture> Pictures { get; } = [];

    /// <summary>Where the first PDF or other file stands.</summary>
    public string? FileParam { get; set; }

    /// <summary>An estimate, for all files together.</summary>
    public long LikelyFileTokens { get; private set; }

    /// <summary>Where the first encrypted results of an earlier search stand.</summary>
    public string? ResultsParam { get; set; }

    /// <summary>Whether only the model's context bounds them.</summary>
    public bool MayFillContext => (FileParam ?? ResultsParam) is not null;

    /// <summary>Once the files fill any context, further ones are not looked into.</summary>
    public void AddFile(InlineData data, bool isInline) =>
        LikelyFileTokens +=
            isInline && LikelyFileTokens < Shapes.MaxTokens
                ? FileEstimate.TokensOf(data, ref _unpackedBytes)
                : FileEstimate.UnseenTokens;
}
