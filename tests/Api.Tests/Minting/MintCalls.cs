using System.Text.Json.Nodes;
using Minter.Tests.Api.Minting.Fakes;

namespace Minter.Tests.Api.Minting;

internal static class MintCalls
{
    public static TheoryData<string> Providers => ["openrouter", "venice", "ionet", "imagerouter"];

    public static async Task<JsonNode> OverviewAsync(this MintRig rig) =>
        (await rig.Minter.GetAsync("/api/v1/workshops/lab"))["minting"]!;

    public static async Task<JsonNode> MintingOfAsync(this MintRig rig, Reply key) =>
        (await rig.Minter.GetAsync(key.Path))["minting"]!;

    public static async Task<Reply> SyncAsync(this MintRig rig) =>
        (await rig.Minter.CallAsync("POST /api/v1/workshops/lab/sync")).Expect(200);

    /// <summary>Repeats a creation, as its caller would, until the key is there.</summary>
    public static async Task<Reply> CollectAsync(this MintRig rig, string token)
    {
        Reply reply = null!;
        await rig.UntilAsync(async () =>
            (reply = await rig.Minter.TryCreateAsync(idempotencyKey: token)).Status != 202
        );
        return reply.Expect(201);
    }

    /// <summary>Only these keys are live. At ImageRouter the strays are too, and every try that may have made one is flagged.</summary>
    public static async Task AssertNoKeyBesideAsync(this MintRig rig, List<Reply> made, int strays, int doubts)
    {
        var flagged = (await rig.OverviewAsync())["stray_labels"]!.AsArray().Select(label => (string)label!).ToList();
        Assert.Equal(
            made.Select(key => key.Secret),
            rig.Fake.Live.Where(key => !flagged.Contains(key.Label)).Select(key => key.Secret)
        );
        Assert.Equal(
            rig.Fake is FakeImageRouter ? (made.Count + strays, doubts) : (made.Count, 0),
            (rig.Fake.Live.Count, flagged.Count)
        );
    }

    /// <summary>The provider's own record of a key.</summary>
    public static FakeKey Of(this FakeMintProvider fake, Reply key) =>
        fake.Keys.Single(made => made.Secret == key.Secret);
}
