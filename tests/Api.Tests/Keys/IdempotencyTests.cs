using Minter.Ledger.AdminKeys;

namespace Minter.Tests.Api.Keys;

public sealed class IdempotencyTests
{
    [Theory, OnBothStores]
    public async Task Every_retry_gets_the_same_key_and_the_same_working_secret(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop => workshop with { MaxKeys = 1 });
        const string Fields = "\"limit_usd\":1,\"key_prefix\":\"abcd-fgh\",\"expires_at\":\"2027-04-14T12:00:00Z\"";
        Reply[] tries;
        await using (var second = store == Store.Shared ? await minter.StartSecondNodeAsync() : null)
        {
            tries = await Task.WhenAll(
                Enumerable
                    .Range(0, 20)
                    .Select(turn =>
                        (turn % 2 == 0 ? minter : second ?? minter).CreateAsync(Fields, idempotencyKey: "once")
                    )
            );
        }

        var secret = Assert.Single(tries.Select(reply => reply.Secret).Distinct());
        Assert.Matches("^abcd-fgh_live_[0-9a-f]{48}$", secret);
        Assert.Single(tries, reply => reply.Message.Header("Idempotent-Replayed") is null);
        await minter.SpendAsync(secret);

        await minter.RestartAsync();
        minter.Clock.Advance(TimeSpan.FromHours(24));
        var again = await minter.CreateAsync(
            "\"expires_at\":\"2027-04-14T14:00:00+02:00\", \"key_prefix\":\"abcd-fgh\", \"limit_usd\":1.0",
            idempotencyKey: "once"
        );
        Assert.Equal((secret, ApiCalls.CallUsd), (again.Secret, again.Usd("spent_usd")));
        Assert.Single((await minter.GetAsync("/api/v1/keys?status=all")).Data);
    }

    [Theory, OnBothStores]
    public async Task A_retry_that_cannot_get_the_secret_makes_no_second_key(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        var (changed, rotated, revoked) = (
            await minter.CreateAsync(idempotencyKey: "a"),
            await minter.CreateAsync(idempotencyKey: "b"),
            await minter.CreateAsync(idempotencyKey: "c")
        );
        (await minter.CallAsync($"POST {rotated.Path}/rotate")).Expect(200);
        await minter.RevokeAsync(revoked);

        await ConflictsAsync("a", "other fields", "\"limit_usd\":null");
        await ConflictsAsync("b", rotated.Id);
        await ConflictsAsync("c", revoked.Id);
        minter.Clock.Advance(TimeSpan.FromHours(24.1));
        await ConflictsAsync("a", changed.Id);
        Assert.Equal(3, (await minter.GetAsync("/api/v1/keys?status=all")).Data.Count);

        async Task ConflictsAsync(string token, string reason, string fields = "") =>
            Assert.Contains(
                reason,
                (await minter.TryCreateAsync(fields, idempotencyKey: token))
                    .Expect(409, "idempotency_conflict")
                    .Complaint,
                StringComparison.Ordinal
            );
    }

    [Fact]
    public async Task One_admin_key_cannot_replay_another_and_a_refusal_uses_nothing_up()
    {
        await using var minter = await TestMinter.StartAsync();
        (await minter.TryCreateAsync("\"allowed_models\":[\"x\"]", idempotencyKey: "same")).Expect(
            400,
            "invalid_request"
        );
        var mine = await minter.CreateAsync(idempotencyKey: "same");
        var theirs = await minter.CreateAsync(key: await minter.AdminKeyAsync(AdminScope.Mint), idempotencyKey: "same");
        Assert.NotEqual(mine.Id, theirs.Id);
        Assert.NotEqual(mine.Secret, theirs.Secret);
    }
}
