using System.Text.Json;
using System.Text.Json.Nodes;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Api;

/// <summary>Key objects as the admin API shows them: in mint mode, with how far the provider has got.</summary>
internal sealed class KeyShapes(Standings standings, MintReports minting)
{
    /// <param name="secret">For the answer that creates or rotates one key.</param>
    public async Task<List<ShownKey>> ShowAsync(Workshop workshop, List<KeyRow> keys, string? secret = null)
    {
        var minted = await minting.StandingsAsync(workshop, keys.ConvertAll(key => key.Id));
        return
        [
            .. (await standings.OfKeysAsync(workshop, keys)).Select(status =>
                (KeyObject.Of(status) with { Key = secret }) is var key && minted.TryGetValue(key.Id, out var standing)
                    ? new ShownKey(key.Id, WithMinting(key, workshop, standing), standing.HasUnsentChange)
                    : new ShownKey(key.Id, key, HasUnsentChange: false)
            ),
        ];
    }

    private static JsonNode WithMinting(KeyObject key, Workshop workshop, MintStanding standing)
    {
        var json = JsonSerializer.SerializeToNode(key, ApiReplies.Json)!;
        var minted = standing.Minted;
        json["minting"] = JsonSerializer.SerializeToNode(
            new
            {
                State = minted.Stage.ToString().ToLowerInvariant(),
                QueuePosition = standing.Place,
                workshop.Upstream.BaseUrl,
                ProviderKeyId = minted.ProviderId,
                minted.Label,
                Unbound = minted is { Stage: MintStage.Live, Binding: Binding.Unbound or Binding.Untried },
                UnsentChange = standing.HasUnsentChange,
                Missing = minted.IsMissing,
                minted.Problem,
                minted.SyncedAt,
            },
            ApiReplies.Json
        );
        return json;
    }
}

internal sealed record ShownKey(string Id, object Body, bool HasUnsentChange);
