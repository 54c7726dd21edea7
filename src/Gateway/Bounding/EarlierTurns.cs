using System.Numerics;
using Minter.Gateway.Calls;
using Minter.Gateway.Formats;
using Minter.Ledger;
using Minter.Ledger.Turns;

namespace Minter.Gateway.Bounding;

/// <summary>
/// What a request shares with an earlier one can be no more tokens than the provider reported for all of that one. This finds the
/// earlier turn that lowers the bound most.
/// </summary>
internal sealed class EarlierTurns(ITurnBook turns, TimeProvider time)
{
    /// <summary>Raise it when marks change their meaning, so that those which another release has left in Redis match nothing.</summary>
    private const int MarksVersion = 2;

    /// <summary>Null for a request that has nothing to compare.</summary>
    public async ValueTask<Conversation?> MatchAsync(
        KeyIdentity key,
        Upstream upstream,
        FormatRequest request,
        ModelOffer model
    )
    {
        if (request.Prompt is not var (outline, offersTools, pictures))
        {
            return null;
        }

        var recalling = turns.RecallAsync(key);
        var setting =
            $"{MarksVersion}\0{key.KeyId}\0{upstream.BaseUrl}\0{model.Id}\0{request.Format.Name}\0{offersTools}";
        var images = new ImageBound(model, upstream.Profile);
        List<PromptMark> Marks(bool all) =>
            PromptMarks.Of(
                request.Body.Bytes,
                outline,
                setting,
                some => images.InlineTokensOf(pictures, some),
                upstream.Profile.HasOwnTemplate(model.Id),
                all
            );
        var marks = Marks(all: false);
        var now = time.GetUtcNow();
        var live = Array.FindAll(await recalling, turn => (now - turn.At).Duration() < ITurnBook.Life);
        var (saved, continued) = Compare(live, marks);
        if (
            continued is null
            && live.Length > 0
            && outline.Pieces.Count > Math.Max(marks.Count, PromptMarks.LatestMessages)
        )
        {
            (saved, continued) = Compare(live, Marks(all: true));
        }

        return new(saved, outline.MayBeShortened ? [] : WorthKeeping(marks), continued);
    }

    private static (long Saved, Turn? Continued) Compare(Turn[] earlier, List<PromptMark> marks)
    {
        var byHash = marks.ToDictionary(mark => mark.Hash);
        var saved = 0L;
        Turn? continued = null;
        foreach (var turn in earlier)
        {
            saved = Math.Max(saved, SharedTokens(turn, byHash) - turn.Tokens);
            continued ??= byHash.ContainsKey(PromptMark.HashOf(turn.Marks[0])) ? turn : null;
        }

        return (saved, continued);
    }

    private static long SharedTokens(Turn turn, Dictionary<UInt128, PromptMark> byHash)
    {
        Span<long> byPart = [0, 0, 0];
        foreach (var kept in turn.Marks)
        {
            if (byHash.TryGetValue(PromptMark.HashOf(kept), out var mark))
            {
                byPart[(int)mark.Part] = Math.Max(byPart[(int)mark.Part], mark.TokensCoveredBy(kept));
            }
        }

        return byPart[0] + byPart[1] + byPart[2];
    }

    /// <summary>Conversations mostly change near the end. So of each list: its end, ever fewer places before that, and its start.</summary>
    private static UInt128[] WorthKeeping(List<PromptMark> marks) =>
        [
            .. from list in marks.GroupBy(mark => mark.Part)
            orderby list.Key descending
            let first = list.First()
            from place in list.Reverse().Index()
            where place.Index == 0 || BitOperations.IsPow2(place.Item.PiecesAfter) || place.Item == first
            select place.Item.Kept,
        ];
}
