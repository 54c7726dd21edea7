using Minter.Ledger.Minting;
using Minter.Ledger.Workshops;

namespace Minter.Tests.Api.Minting;

public sealed class CaveatTests
{
    [Theory]
    [InlineData("cannot keep a key to the workshop's models", "venice imagerouter")]
    [InlineData("cannot revoke or top up", "imagerouter")]
    [InlineData("cannot disable", "venice ionet imagerouter")]
    [InlineData("cannot move a key's expiry", "openrouter imagerouter")]
    [InlineData("no lifetime limit", "ionet")]
    [InlineData("only an admin's management key", "openrouter")]
    [InlineData("takes a large one where none is sent", "openrouter")]
    [InlineData("20 requests a minute to :free models", "openrouter")]
    [InlineData("leaves earned credits out", "venice")]
    [InlineData("funded by staking", "venice")]
    [InlineData("does not tell Minter the account's balance", "ionet")]
    [InlineData("management key can read nothing", "imagerouter")]
    [InlineData("would pass any cap", "ionet")]
    [InlineData("600 keys take about 30 minutes", "venice")]
    [InlineData("allows 500 unexpired keys", "venice")]
    [InlineData("The cap covers 50 of the 600 keys", "openrouter venice imagerouter")]
    [InlineData("rate_limit has no effect", "openrouter venice ionet imagerouter")]
    public void A_caveat_is_stated_for_exactly_the_providers_that_it_is_true_of(string caveat, string providers)
    {
        var workshop = TestWorkshop.Create("http://127.0.0.1/v1") with
        {
            MaxKeys = 600,
            RateLimit = new(Rpm: 5),
            Models = [TestWorkshop.Model("m:free", 0, 0)],
        };
        var stated = ProviderPreset.All.Where(preset =>
            MintCapabilities.Of(preset)?.Caveats(workshop).Any(said => said.Contains(caveat, StringComparison.Ordinal))
            == true
        );
        Assert.Equal(providers, string.Join(' ', stated.Select(preset => preset.Name)));
    }
}
