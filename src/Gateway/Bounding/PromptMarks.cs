using System.Numerics;
using System.Security.Cryptography;
using System.Text;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Bounding;

/// <summary>The hash of a list of the prompt up to one of its pieces.</summary>
/// <param name="Tokens">What those pieces add to the bound by bytes, less all that a provider may leave out of its count.</param>
/// <param name="PiecesAfter">In its list.</param>
/// <param name="StandingTokens">Those that are tools or instructions.</param>
/// <param name="ReplyTokens">Those that are answers, calls and results since the last question that followed a final answer.</param>
internal readonly record struct PromptMark(
    PromptPart Part,
    UInt128 Hash,
    long Tokens,
    int PiecesAfter,
    Omissions Causes,
    long StandingTokens,
    long ReplyTokens
)
{
    /// <summary>What a turn keeps of it: the causes stand in the hash's lowest bits.</summary>
    public UInt128 Kept => Hash | (uint)Causes;

    public static UInt128 HashOf(UInt128 kept) => kept & ~(UInt128)(uint)Omissions.All;

    /// <summary>Its tokens that the count of an earlier turn covers, which kept a mark of the same hash.</summary>
    public long TokensCoveredBy(UInt128 kept)
    {
        var gone = (Omissions)(int)(kept ^ Hash) & ~(Causes.HasFlag(Omissions.Unknown) ? Omissions.None : Causes);
        var ofStanding = Part == PromptPart.Tools ? Omissions.OfTools : Omissions.OfInstructions;
        return Tokens
            - ((gone & ofStanding) == 0 ? 0 : StandingTokens)
            - ((gone & Omissions.OfReplies) == 0 ? 0 : ReplyTokens);
    }
}

/// <summary>Hashes each list of a prompt in order, so that a piece matches only behind the same pieces as before.</summary>
internal static class PromptMarks
{
    /// <summary>A turn seldom adds more messages than this.</summary>
    public const int LatestMessages = 16;

    /// <summary>For the marks in a message that come and go with a setting or a later message, such as empty think tags.</summary>
    private const int ChangingTokens = 8;

    /// <summary>The ends of reasoning in open models' answers.</summary>
    private static readonly byte[][] ReasoningEnds =
    [
        .. "/think /THINK :think channel| [BEGIN".Split(' ').Select(Encoding.ASCII.GetBytes),
    ];

    /// <param name="setting">All else that two requests must share for one's count to hold for the other.</param>
    /// <param name="marksAll">Otherwise older messages get only the marks that are kept: each costs as much as hashing 1 KB.</param>
    public static List<PromptMark> Of(
        ReadOnlySpan<byte> body,
        PromptOutline outline,
        string setting,
        Func<Range, long> inlineImageTokens,
        bool hasOwnTemplate,
        bool marksAll
    )
    {
        outline.Uncounted.Sort((one, other) => one.Start.Value.CompareTo(other.Start.Value));
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        Span<byte> digest = stackalloc byte[SHA256.HashSizeInBytes];
        List<PromptMark> marks = [];
        PromptPart? part = null;
        var tokens = 0L;
        var standingTokens = 0L;
        var replyTokens = 0L;
        var isAnswered = false;
        var causes = OmissionCauses.Of(outline);

        // Servers take an answer at the end as the start of the next, and write it in another way than one that is followed.
        var lastFollowed = outline.Pieces.FindLastIndex(piece =>
            piece.Part == PromptPart.Messages && !piece.Content.IsOfAnswer
        );
        var nextGap = 0;
        var piecesAfter = 0;
        foreach (var (index, piece) in outline.Pieces.Index())
        {
            if (piece.Part != part)
            {
                hash.GetHashAndReset(digest);
                hash.AppendData(Encoding.UTF8.GetBytes($"{setting}\0{piece.Part}\0"));
                part = piece.Part;
                tokens = standingTokens = replyTokens = 0;
                piecesAfter = outline.Pieces.Count(other => other.Part == piece.Part);
            }

            piecesAfter--;
            if (
                Append(hash, body, piece.Bytes, outline, ref nextGap) is > 0 and var bytes
                && (piece.Part != PromptPart.Messages || index <= lastFollowed || !outline.HasRoom)
            )
            {
                var content = piece.Content;
                var text =
                    bytes
                    - piece.MediaBytes
                    + piece.Growth
                    - (hasOwnTemplate ? piece.OpenTemplateGrowth : 0)
                    - (piece.Part == PromptPart.Messages ? ChangingTokens : 0);
                var isCounted = content.Role != Role.Assistant || !MayHoldReasoning(body[piece.Bytes]);
                var added = isCounted ? Math.Max(0, text) + inlineImageTokens(piece.Pictures) : 0;
                var isQuestion = content.IsQuestion;
                tokens += added;
                standingTokens += piece.IsStanding ? added : 0;
                replyTokens = isQuestion && isAnswered ? 0 : replyTokens + (isQuestion || piece.IsStanding ? 0 : added);
                isAnswered = content is { Role: Role.Assistant, HasCall: false };
                var isFirst = marks.Count == 0 || marks[^1].Part != piece.Part;
                if (
                    marksAll
                    || isFirst
                    || piece.Part != PromptPart.Messages
                    || piecesAfter < LatestMessages
                    || BitOperations.IsPow2(piecesAfter)
                )
                {
                    hash.GetCurrentHash(digest);
                    var sum = PromptMark.HashOf(BitConverter.ToUInt128(digest));
                    marks.Add(new(piece.Part, sum, tokens, piecesAfter, causes[index], standingTokens, replyTokens));
                }
            }
        }

        return marks;
    }

    /// <summary>Hashes a piece as it would be written without its gaps and their commas. Gives its bytes once normalized.</summary>
    private static long Append(
        IncrementalHash hash,
        ReadOnlySpan<byte> body,
        Range piece,
        PromptOutline outline,
        ref int nextGap
    )
    {
        var gaps = outline.Uncounted;
        var at = piece.Start.Value;
        var end = piece.End.Value;
        var bytes = 0L;
        var isFirstMember = false;
        while (at < end)
        {
            var gap = nextGap < gaps.Count && gaps[nextGap].Start.Value < end ? gaps[nextGap++] : end..end;
            var text = body[at..Math.Max(at, gap.Start.Value)];
            text = isFirstMember ? text.TrimStart(", \t\r\n"u8) : text;
            var trimmed = text.TrimEnd(" \t\r\n"u8);
            text = trimmed.EndsWith((byte)',') ? trimmed[..^1] : text;
            hash.AppendData(text);
            isFirstMember = trimmed.IsEmpty ? isFirstMember : trimmed[^1] is (byte)'{' or (byte)'[';
            at = Math.Max(at, gap.End.Value);
            bytes += text.Length + (outline.HasGrowingLetters ? JsonText.GrowthWhenNormalized(text) : 0);
        }

        return bytes;
    }

    /// <summary>Open models' templates take reasoning between think tags out of earlier answers. An escape could hide such a tag.</summary>
    private static bool MayHoldReasoning(ReadOnlySpan<byte> message)
    {
        foreach (var end in ReasoningEnds)
        {
            if (message.IndexOf(end) >= 0)
            {
                return true;
            }
        }

        for (var at = message.IndexOf(@"\u00"u8); at >= 0; at = message.IndexOf(@"\u00"u8))
        {
            message = message[(at + 4)..];
            if (
                message
                is [(byte)'2', (byte)'f' or (byte)'F', ..]
                    or [(byte)'3', (byte)'a' or (byte)'A', ..]
                    or [>= (byte)'4' and <= (byte)'7', not (byte)'0', ..]
            )
            {
                return true;
            }
        }

        return false;
    }
}
