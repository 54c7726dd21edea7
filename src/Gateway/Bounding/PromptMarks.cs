using System.Numerics;
using System.Security.Cryptography;
using System.Text;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Bounding;

/// <summary>The hash of a list of the prompt up to one of its pieces.</summary>
/// <param name="Tokens">What those pieces add to the bound by bytes, less all that a provider may leave out of its count.</param>
/// <param name="PiecesAfter">In its list.</param>
internal readonly record struct PromptMark(PromptPart Part, UInt128 Hash, long Tokens, int PiecesAfter);

/// <summary>Hashes each list of a prompt in order, so that a piece matches only behind the same pieces as before.</summary>
internal static class PromptMarks
{
    /// <summary>A turn seldom adds more messages than this.</summary>
    public const int LatestMessages = 16;

    /// <param name="setting">All else that two requests must share for one's count to hold for the other.</param>
    /// <param name="marksAll">Otherwise older messages get only the marks that are kept: each costs as much as hashing 1 KB.</param>
    public static List<PromptMark> Of(
        ReadOnlySpan<byte> body,
        PromptOutline outline,
        string setting,
        long imageTokens,
        bool marksAll
    )
    {
        outline.Uncounted.Sort((one, other) => one.Start.Value.CompareTo(other.Start.Value));
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        Span<byte> digest = stackalloc byte[SHA256.HashSizeInBytes];
        List<PromptMark> marks = [];
        PromptPart? part = null;
        var tokens = 0L;
        var nextGap = 0;
        var piecesAfter = 0;
        foreach (var piece in outline.Pieces)
        {
            if (piece.Part != part)
            {
                hash.GetHashAndReset(digest);
                hash.AppendData(Encoding.UTF8.GetBytes($"{setting}\0{piece.Part}\0"));
                part = piece.Part;
                tokens = 0;
                piecesAfter = outline.Pieces.Count(other => other.Part == piece.Part);
            }

            piecesAfter--;
            if (Append(hash, body, piece.Bytes, outline.Uncounted, ref nextGap) is > 0 and var bytes)
            {
                var isCounted = piece.Speaker != Speaker.Assistant || !MayHoldReasoning(body[piece.Bytes]);
                tokens += isCounted ? Math.Max(0, bytes - piece.MediaBytes) + (piece.InlineImages * imageTokens) : 0;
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
                    marks.Add(new(piece.Part, BitConverter.ToUInt128(digest), tokens, piecesAfter));
                }
            }
        }

        return marks;
    }

    /// <summary>Hashes a piece as it would be written without its gaps and their commas. Gives how many bytes that was.</summary>
    private static long Append(
        IncrementalHash hash,
        ReadOnlySpan<byte> body,
        Range piece,
        List<Range> gaps,
        ref int nextGap
    )
    {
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
            bytes += text.Length;
        }

        return bytes;
    }

    /// <summary>Open models' templates take reasoning between think tags out of earlier answers. An escape could hide such a tag.</summary>
    private static bool MayHoldReasoning(ReadOnlySpan<byte> message)
    {
        if (message.IndexOf("/think"u8) >= 0 || message.IndexOf("/THINK"u8) >= 0)
        {
            return true;
        }

        for (var at = message.IndexOf(@"\u00"u8); at >= 0; at = message.IndexOf(@"\u00"u8))
        {
            message = message[(at + 4)..];
            if (
                message is [(byte)'2', (byte)'f' or (byte)'F', ..] or [>= (byte)'4' and <= (byte)'7', not (byte)'0', ..]
            )
            {
                return true;
            }
        }

        return false;
    }
}
