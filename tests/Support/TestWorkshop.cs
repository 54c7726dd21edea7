using Minter.Ledger.Money;
using Minter.Ledger.Workshops;

namespace Minter.Tests.Support;

public static class TestWorkshop
{
    public const string Slug = "lab";
    public const string UpstreamKey = "sk-upstream-0123456789abcdef";

    /// <summary>$1 in and $10 out per million tokens.</summary>
    public static ModelOffer M { get; } = Model("m", 1, 10);

    /// <summary>No dates, $2 a key, $100 in all, and the model <c>m</c>. The address is that of a <see cref="FakeProvider"/>.</summary>
    public static Workshop Create(string baseUrl) =>
        new()
        {
            Slug = Slug,
            Name = "Agents lab",
            Upstream = new()
            {
                Preset = ProviderPreset.Generic,
                BaseUrl = baseUrl,
                ApiKeyEnv = ProviderPreset.Generic.ApiKeyEnv,
                OutputLimitField = ProviderPreset.MaxTokens,
            },
            BudgetNanos = Usd(2),
            CapNanos = Usd(100),
            Models = [M],
        };

    /// <summary>So that a provider's 429 reaches the caller at once.</summary>
    public static Workshop WithoutQueue(Workshop workshop) =>
        workshop with
        {
            ProviderLimit = new() { Wait = TimeSpan.Zero },
        };

    public static ModelOffer Model(string id, decimal input, decimal output) =>
        new() { Id = id, Prices = TokenPrices.WithDefaults(Usd(input), Usd(output)) };

    public static long Usd(decimal dollars) => (long)(dollars * Nanos.PerDollar);
}
