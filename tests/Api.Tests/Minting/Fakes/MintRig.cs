using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal.Minting;
using Minter.Ledger.Minting;
using Minter.Ledger.Workshops;

namespace Minter.Tests.Api.Minting.Fakes;

/// <summary>
/// Minter in mint mode, with base_url pointing at a fake. Disposing it fails the test if the fake saw a malformed
/// request, or a key reached the log.
/// </summary>
internal sealed class MintRig(TestMinter minter, FakeMintProvider fake) : IAsyncDisposable
{
    /// <summary>Ten hours after the clock's start, written with an offset that no provider may be sent.</summary>
    public static readonly DateTimeOffset End = new(2027, 4, 14, 22, 0, 0, TimeSpan.FromHours(2));

    public TestMinter Minter => minter;

    public FakeMintProvider Fake => fake;

    /// <summary>Returns once Minter has made the calls of its start.</summary>
    /// <param name="provider">The name of a preset.</param>
    public static async Task<MintRig> StartAsync(
        string provider,
        Store store = Store.Embedded,
        Func<Workshop, Workshop>? workshop = null,
        TimeSpan? callTimeout = null,
        string managementKey = FakeMintProvider.ManagementKey,
        Action<FakeMintProvider>? prepare = null
    )
    {
        var (clock, preset) = (new TestClock(), ProviderPreset.All.Single(preset => preset.Name == provider));
        var fake = await FakeMintProvider.StartAsync(provider, clock);
        prepare?.Invoke(fake);
        var options = new MintOptions
        {
            CallTimeout = callTimeout ?? Eventually.Deadline,
            Patience = Eventually.Deadline,
            StopGrace = TimeSpan.Zero,
            PollInterval = TimeSpan.FromMilliseconds(100),
        };
        var minter = await TestMinter.StartAsync(
            new TestSetup
            {
                Store = store,
                Time = clock,
                Variables = { [preset.ManagementKeyEnv!] = managementKey },
                Configure = builder => builder.Services.AddSingleton(options),
                Workshop = usual =>
                    (workshop ?? (same => same))(
                        usual with
                        {
                            EndsAt = End,
                            KeyLabelPrefix = "spring-lab",
                            Upstream = usual.Upstream with
                            {
                                Preset = preset,
                                Mode = WorkshopMode.Mint,
                                BaseUrl = fake.BaseUrl,
                                ApiKeyEnv = preset.ManagementKeyEnv!,
                            },
                        }
                    ),
            }
        );
        await Eventually.TrueAsync(async () =>
            fake is FakeImageRouter
            || (await minter.Get<MintSchedule>().StepsAsync(minter.Workshop))[(int)MintStep.Usage]
                is { DoneAt: not null }
                    or { Problem: not null }
        );
        return new(minter, fake);
    }

    /// <summary>Lets time pass, so that whatever has backed off is tried again, until the condition holds.</summary>
    public Task UntilAsync(Func<Task<bool>> condition) =>
        Eventually.TrueAsync(async () =>
        {
            var holds = await condition();
            minter.Clock.Advance(TimeSpan.FromSeconds(holds ? 0 : 4));
            return holds;
        });

    public Task UntilAsync(Func<bool> condition) => UntilAsync(() => Task.FromResult(condition()));

    public async ValueTask DisposeAsync()
    {
        await minter.DisposeAsync();
        await fake.DisposeAsync();
        Assert.Empty(fake.Violations);
        Assert.All(fake.Keys.Select(key => key.Secret).Append(FakeMintProvider.ManagementKey), secret =>
            Assert.DoesNotContain(secret, $"{minter.Log}", StringComparison.Ordinal)
        );
    }
}
