namespace Minter.Gateway.Reading;

/// <summary>The lists that a prompt is made of.</summary>
internal enum PromptPart
{
    Tools,
    System,
    Messages,
}

internal enum Speaker
{
    Other,
    Assistant,

    /// <summary>The system or the developer, whose words a new conversation has too.</summary>
    Standing,
}

/// <summary>One tool, block or message.</summary>
/// <param name="MediaBytes">Those of its bytes that are images, and so not counted as text.</param>
internal readonly record struct Piece(
    PromptPart Part,
    Range Bytes,
    long MediaBytes,
    long InlineImages,
    Speaker Speaker
);

/// <summary>Where the pieces of a prompt stand in a request, so that it can be compared with earlier ones.</summary>
internal sealed class PromptOutline(int bodyBytes)
{
    /// <summary>Below this a request's bytes are a small hold anyway.</summary>
    public const int LeastBytes = 4096;

    /// <summary>What comes later is counted by its bytes. It keeps a waiting call's outline smaller than its body.</summary>
    private readonly int _maxPlaces = Math.Min(20_000, 256 + (bodyBytes / 128));

    public List<Piece> Pieces { get; } = [];

    /// <summary>
    /// What is neither compared nor taken as already counted: marks that move from turn to turn, and what a provider may have left
    /// out of its count.
    /// </summary>
    public List<Range> Uncounted { get; } = [];

    /// <summary>Whether the provider may leave out parts that cannot be told, so that its count says nothing of a later turn.</summary>
    public bool MayBeShortened { get; set; }

    public long InlineImages { get; set; }

    /// <summary>Of the piece that is being read.</summary>
    public Speaker Speaker { get; set; }

    /// <summary>The string of the latest text part, until the list around it ends.</summary>
    public Range? LastText { get; set; }

    public long StandingBytes =>
        Pieces
            .Where(piece => piece.Part != PromptPart.Messages || piece.Speaker == Speaker.Standing)
            .Sum(piece => piece.Bytes.End.Value - piece.Bytes.Start.Value - piece.MediaBytes);

    private bool HasRoom => Pieces.Count + Uncounted.Count < _maxPlaces;

    public void Add(Piece piece)
    {
        if (HasRoom)
        {
            Pieces.Add(piece);
        }
    }

    public void LeaveUncounted(Range bytes)
    {
        if (HasRoom)
        {
            Uncounted.Add(bytes);
        }
    }
}
