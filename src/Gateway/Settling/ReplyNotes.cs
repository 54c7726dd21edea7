using Minter.Gateway.Calls;
using Minter.Ledger.Notes;
using Minter.Ledger.StoredItems;
using Minter.Ledger.Turns;

namespace Minter.Gateway.Settling;

/// <summary>What is kept of a request besides its charge: for the bounds of later ones, and for the key's page.</summary>
internal sealed class ReplyNotes(
    ITurnBook turns,
    StoredItemBook storedItems,
    DroppedFieldBook droppedFields,
    RefusalLog refusals,
    TimeProvider time
)
{
    /// <summary>Call it before the settlement, so that the next turn finds this one on any node.</summary>
    public void Take(GatewayCall call, Grant grant)
    {
        var key = call.Key!;
        var reply = grant.Reply;
        if (
            grant.Conversation is { Marks.Length: > 0 } conversation
            && reply is { Usage: { } usage, SawError: false }
            && UsageCheck.CoversWholePrompt(grant, usage)
        )
        {
            var turn = new Turn(usage.PromptTokens + usage.CachedBeyondTokens, time.GetUtcNow(), conversation.Marks);
            turns.Remember(key, turn, conversation.Continued);
        }

        if (grant.Request.Dropped.Names is { } names)
        {
            droppedFields.Add(key.KeyId, names, time.GetUtcNow());
        }

        if (reply.CutAnswers > 0 && ShortAnswers.NoteOf(call, grant, time.GetUtcNow()) is { } note)
        {
            refusals.Add(note);
        }
    }

    /// <summary>Where no usage came that can be believed, the bounds stand in for it.</summary>
    public Task RememberStoredAsync(Grant grant)
    {
        var reply = grant.Reply;
        if (!grant.Request.IsStored || reply.ResponseId is not { } responseId)
        {
            return Task.CompletedTask;
        }

        var keyId = grant.Hold.KeyId;
        var now = time.GetUtcNow();
        var usage = UsageCheck.FindsTooLow(grant) ? null : reply.Usage;
        var output = usage?.Tokens.Output ?? grant.Hold.OutputLimit;

        var read = usage?.PromptTokens ?? grant.Bound.InputTokens;

        // Earlier reasoning can be left out of one turn's count and come back in the next.
        var input = Math.Max(read, grant.Bound.StoredTokens);

        var items = reply.ItemIds.Select(id => new StoredItem(keyId, id, reply.IsSearchItem(id) ? read : output, now));
        return storedItems.RememberAsync(
            items
                .Append(new(keyId, responseId, input + output, now))
                .Select(item => item with { Account = grant.Model.Upstream?.Account })
        );
    }
}
