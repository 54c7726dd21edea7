using Minter.Ledger.Money;
using Minter.Tests.Api.Minting.Fakes;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Api.Minting;

public sealed class TermTests
{
    [Fact]
    public async Task A_top_up_is_taken_off_the_providers_limit_after_the_refill()
    {
        await using var rig = await MintRig.StartAsync("openrouter", workshop: lab =>
            lab with
            {
                BudgetReset = ResetPeriod.Daily,
                EndsAt = MintRig.End.AddDays(2),
            }
        );
        var key = await rig.Minter.CreateAsync("\"limit_usd\":1");

        await rig.Minter.CallAsync($"POST {key.Path}/top-ups", """{"amount_usd":2}""");
        await rig.UntilAsync(() => rig.Fake.Of(key).Limit == 3);
        rig.Minter.Clock.Advance(TimeSpan.FromDays(1));
        await rig.UntilAsync(() => rig.Fake.Of(key).Limit != 3);

        Assert.Equal(1, rig.Fake.Of(key).Limit);
    }

    [Theory]
    [InlineData("openrouter", true)]
    [InlineData("venice", false)]
    public async Task Someone_is_removed_also_where_the_provider_cannot_disable_their_key(
        string provider,
        bool disables
    )
    {
        const string Person = "/api/v1/workshops/lab/roster/a@example.org";
        await using var rig = await MintRig.StartAsync(provider);
        await rig.Minter.CallAsync($"PUT {Person}", "{}");
        var claim = $$"""{"email":"a@example.org","code":"{{await rig.Minter.RoomCodeAsync()}}"}""";
        var key = await rig.Minter.CallAsync("POST /api/v1/workshops/lab/claims", claim, key: null);

        var removed = (await rig.Minter.CallAsync($"DELETE {Person}")).Expect(200);

        Assert.Equal(disables, (bool)(await rig.Minter.GetAsync(key.Path))["disabled"]!);
        Assert.Equal(!disables, $"{removed["notes"]}".Contains("cannot disable a key", StringComparison.Ordinal));
    }
}
