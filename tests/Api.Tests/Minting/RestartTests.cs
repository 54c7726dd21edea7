using Minter.Ledger.Minting;
using Minter.Tests.Api.Minting.Fakes;

namespace Minter.Tests.Api.Minting;

/// <summary>
/// Minter is stopped while each kind of call is under way, before the provider has acted on it and after. It records
/// nothing on its way down.
/// </summary>
public sealed class RestartTests
{
    [Theory]
    [InlineData("openrouter", Store.Embedded)]
    [InlineData("openrouter", Store.Shared)]
    [InlineData("venice", Store.Embedded)]
    [InlineData("ionet", Store.Shared)]
    [InlineData("imagerouter", Store.Embedded)]
    public async Task A_restart_at_any_step_loses_nothing_and_doubles_nothing(string provider, Store store)
    {
        await using var rig = await MintRig.StartAsync(provider, store);
        var minter = rig.Minter;
        List<Reply> made = [];
        foreach (var silence in new[] { Fault.SilenceAfterEffect, Fault.Silence })
        {
            // The first listing and deletion are those of the search for the stray.
            Call[] steps = provider switch
            {
                "openrouter" =>
                [
                    Call.Guardrail,
                    Call.Create,
                    Call.List,
                    .. silence == Fault.Silence ? [] : new[] { Call.Delete },
                    Call.Bind,
                ],
                "imagerouter" => [Call.Create],
                _ => [Call.Create, Call.List, .. silence == Fault.Silence ? [] : new[] { Call.Delete }],
            };
            minter.Clock.Advance(TimeSpan.FromMinutes(5));
            await InterruptAsync(rig, silence, steps, () => minter.TryCreateAsync(idempotencyKey: $"{silence}"));
            var key = await rig.CollectAsync($"{silence}");
            made.Add(key);
            await rig.UntilAsync(async () => !(bool)(await rig.MintingOfAsync(key))["unbound"]!);
            Assert.Equal(
                provider == "openrouter" ? Assert.Single(((FakeOpenRouter)rig.Fake).Guardrails).Id : null,
                rig.Fake.Of(key).GuardrailId
            );

            rig.Fake.Of(key).Used = 0.5m;
            await InterruptAsync(rig, silence, [Call.List], () => minter.CallAsync("POST /api/v1/workshops/lab/sync"));
            await rig.UntilAsync(async () => (await minter.GetAsync(key.Path)).Usd("spent_usd") == 0.5m);
            if (provider != "imagerouter")
            {
                await InterruptAsync(rig, silence, [Call.Update], () => minter.TryPatchAsync(key, "\"limit_usd\":3"));
                await rig.UntilAsync(async () => !(bool)(await rig.MintingOfAsync(key))["unsent_change"]!);
                Assert.Equal(3, rig.Fake.Of(key).Limit);

                await InterruptAsync(rig, silence, [Call.Delete], () => minter.CallAsync($"DELETE {key.Path}"));
                await rig.UntilAsync(async () => (string?)(await rig.MintingOfAsync(key))["state"] == "removed");
                made.Remove(key);
            }
        }

        await rig.AssertNoKeyBesideAsync(made, strays: 1, doubts: 2);
    }

    [Fact]
    public async Task Another_node_takes_over_from_one_that_hangs_and_the_late_key_is_not_handed_out()
    {
        await using var rig = await MintRig.StartAsync("venice", Store.Shared);
        var (arrived, release) = (
            new TaskCompletionSource(),
            new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)
        );
        rig.Fake.Before = call => call == Call.Create && arrived.TrySetResult() ? release.Task : Task.CompletedTask;
        var asking = rig.Minter.CreateAsync(idempotencyKey: "a");
        await arrived.Task.WaitAsync(Eventually.Deadline);

        await using var second = await rig.Minter.StartSecondNodeAsync();
        await Eventually.TrueAsync(() =>
        {
            rig.Minter.Clock.Advance(MintSchedule.Lease);
            return rig.Fake.Keys.Count == 1;
        });
        var made = await asking;
        release.SetResult();

        await rig.UntilAsync(() => rig.Fake.Keys is [_, { IsDeleted: true }]);
        Assert.Equal(made.Secret, Assert.Single(rig.Fake.Live).Secret);
    }

    /// <summary>Has the first of each of these calls go unanswered, and restarts Minter at each.</summary>
    private static async Task InterruptAsync(MintRig rig, Fault silence, Call[] steps, Func<Task<Reply>> start)
    {
        rig.Fake.FaultsServed.Clear();
        Array.ForEach(steps, step => rig.Fake.Fail(step, silence));
        var request = start();
        for (var restarts = 0; restarts < steps.Length; restarts++)
        {
            await rig.UntilAsync(() => rig.Fake.FaultsServed.Count > restarts);
            await rig.Minter.RestartAsync();
        }

        Assert.Equal(steps.Order(), rig.Fake.FaultsServed.Order());

        // Its connection went down with the first host, unless it was answered in time.
        await ((Task)request).ConfigureAwait(
            ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext
        );
    }
}
