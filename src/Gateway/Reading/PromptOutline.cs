namespace Minter.Gateway.Reading;

/// <summary>The lists that a prompt is made of.</summary>
internal enum PromptPart
{
    Tools,
    System,
    Messages,
}

internal enum Role
{
    /// <summary>It is no message, or names no role.</summary>
    None,
    Unknown,
    User,
    Assistant,
    System,
    Developer,
    Tool,
}

/// <summary>What reading a piece has shown of it.</summary>
internal record struct PieceContent(Role Role, bool HasCall, bool HasResult, bool HasOwnText, bool IsInResult)
{
    /// <summary>How deep in the request its message stands. 0 for what is no message.</summary>
    public int Depth { get; set; }

    /// <summary>Whether it is a message of the user's with no result in it.</summary>
    public readonly bool IsQuestion => Role == Role.User && !HasResult;

    /// <summary>Whether a model has written it: an answer, or an item that is no message and no result, such as a call.</summary>
    public readonly bool IsOfAnswer =>
        Role == Role.Assistant || this is { Role: Role.None, Depth: 0, HasResult: false };

    public bool HasLongCallId { get; set; }

    /// <summary>Templates take a message that has one for a call, whatever its role, and even if the list is empty.</summary>
    public bool HasCallList { get; set; }
}

/// <summary>One tool, block or message.</summary>
/// <param name="MediaBytes">Those of its bytes that are images, and so not counted as text.</param>
/// <param name="Pictures">Its own, among the request's.</param>
/// <param name="Growth">What a template adds to the bytes that are compared.</param>
internal readonly record struct Piece(
    PromptPart Part,
    Range Bytes,
    long MediaBytes,
    Range Pictures,
    long Growth,
    PieceContent Content
)
{
    /// <summary>Only open models' templates are known to print a result again.</summary>
    public long OpenTemplateGrowth => Content is { HasResult: true, HasCall: false } ? Growth : 0;

    /// <summary>Whether a new conversation has it too: a tool, or the words of the system or the developer.</summary>
    public bool IsStanding => Part != PromptPart.Messages || Content.Role is Role.System or Role.Developer;
}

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

    /// <summary>What templates add to all that is compared, so far.</summary>
    public long Growth { get; set; }

    /// <summary>Whether a result has an id that the templates which move the system text would refuse.</summary>
    public bool HasLongCallId { get; set; }

    /// <summary>Whether a normalizer lengthens any letter of the request.</summary>
    public bool HasGrowingLetters { get; set; }

    /// <summary>The string of the latest text part, until the list around it ends.</summary>
    public Range? LastText { get; set; }

    public long StandingBytes =>
        Pieces
            .Where(piece => piece.IsStanding)
            .Sum(piece => piece.Bytes.End.Value - piece.Bytes.Start.Value - piece.MediaBytes);

    public bool HasRoom => Pieces.Count + Uncounted.Count < _maxPlaces;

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
