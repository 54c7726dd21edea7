using System.Text.Json.Nodes;
using Minter.Tests.Api.Minting.Fakes;

namespace Minter.Tests.Api.Minting;

/// <summary>A real process gets SIGKILL at each step of a key's life, when the provider has acted and not yet answered.</summary>
public sealed class KillTests
{
    [Fact]
    public async Task A_node_that_is_killed_at_every_step_loses_nothing_and_doubles_nothing()
    {
        await using var fake = (FakeOpenRouter)await FakeMintProvider.StartAsync("openrouter", TimeProvider.System);
        fake.Fail(Call.Guardrail, Fault.SilenceAfterEffect);
        await using var deployment = await Deployment.StartAsync(
            new(Store.Embedded, fake.Yaml("openrouter"))
            {
                IsMigrated = true,
                Variables = { ["LAB_KEY"] = FakeMintProvider.ManagementKey },
            }
        );
        var node = deployment.Nodes[0];
        using var admin = node.Client(TestMinter.AdminKey);
        admin.DefaultRequestHeaders.Add("Idempotency-Key", "a");
        await KillAtAsync(Call.Guardrail);
        await Eventually.TrueAsync(async () => (await deployment.WorkshopAsync())["minting"]!["synced_at"] is not null);

        // The listing and the deletion are those of the search for the stray.
        await InterruptAsync(CreateAsync, Call.Create, Call.List, Call.Delete, Call.Bind);
        JsonNode made = null!;
        await Eventually.TrueAsync(async () =>
            (made = await CreateAsync().JsonAsync())["key"] is not null && !(bool)made["minting"]!["unbound"]!
        );
        var (key, path) = (Assert.Single(fake.Live), $"/api/v1/keys/{made["id"]}");
        Assert.Equal(
            (key.Secret, 2, Assert.Single(fake.Guardrails).Id),
            ((string?)made["key"], fake.Keys.Count, key.GuardrailId)
        );

        await InterruptAsync(() => admin.PatchAsync(path, Http.Json("""{"limit_usd":3}""")), Call.Update);
        await UntilAsync(shown => !(bool)shown["minting"]!["unsent_change"]!);
        Assert.Equal((3m, 3m), (key.Limit, (decimal)(await deployment.WorkshopAsync())["minting"]!["handed_out_usd"]!));

        // The update is the one that stops the key and reads its usage.
        key.Used = 0.5m;
        await InterruptAsync(() => admin.DeleteAsync(path), Call.Update, Call.Delete);
        await UntilAsync(shown => (string?)shown["minting"]!["state"] == "removed");
        Assert.Equal((0, 0.5m), (fake.Live.Count, (decimal)(await deployment.WorkshopAsync())["spent_usd"]!));
        Assert.Empty(fake.Violations);

        Task<HttpResponseMessage> CreateAsync() => admin.PostJsonAsync("/api/v1/keys", """{"name":"team"}""");

        Task UntilAsync(Func<JsonNode, bool> holds) =>
            Eventually.TrueAsync(async () => holds(await admin.GetAsync(path).JsonAsync()));

        async Task InterruptAsync(Func<Task> start, params Call[] steps)
        {
            Array.ForEach(steps, step => fake.Fail(step, Fault.SilenceAfterEffect));
            var request = start();
            foreach (var step in steps)
            {
                await KillAtAsync(step);
            }

            await request.ConfigureAwait(
                ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext
            );
        }

        async Task KillAtAsync(Call step)
        {
            await Eventually.TrueAsync(() => !fake.FaultsServed.IsEmpty);
            Assert.Equal((true, step), (fake.FaultsServed.TryDequeue(out var reached), reached));
            Assert.Equal(128 + 9, (await node.Program.StopAsync("KILL")).ExitCode);
            await node.StartAsync();
        }
    }
}
