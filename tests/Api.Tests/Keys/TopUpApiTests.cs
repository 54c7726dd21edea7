namespace Minter.Tests.Api.Keys;

public sealed class TopUpApiTests
{
    [Theory, OnBothStores]
    public async Task A_top_up_ends_at_the_keys_own_refill_and_a_repeat_adds_nothing(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        var key = await minter.CreateAsync("\"limit_usd\":1,\"reset\":\"daily\"");
        Task<Reply> TopUpAsync(string body, string? token = null) =>
            minter.CallAsync($"POST {key.Path}/top-ups", body, idempotencyKey: token);

        await TopUpAsync("""{"amount_usd":2}""", "once");
        Assert.Equal(3, (await TopUpAsync("""{"amount_usd":2}""", "once")).Expect(200).Usd("limit_usd"));
        (await TopUpAsync("""{"amount_usd":9}""", "once")).Expect(409, "idempotency_conflict");
        Assert.Equal(7, (await TopUpAsync("""{"amount_usd":4,"every_period":true}""")).Usd("limit_usd"));

        minter.Clock.Advance(TimeSpan.FromDays(1));
        Assert.Equal(5, (await minter.GetAsync(key.Path)).Usd("limit_usd"));
        Assert.Equal(6, (await TopUpAsync("""{"amount_usd":1}""")).Usd("limit_usd"));
        Assert.Equal(5, (await minter.PatchAsync(key, "\"reset\":\"weekly\"")).Usd("limit_usd"));
    }

    [Theory]
    [InlineData("{}", "amount_usd")]
    [InlineData("""{"amount_usd":0}""", "amount_usd")]
    [InlineData("""{"amount_usd":"1"}""", "amount_usd")]
    [InlineData("""{"amount_usd":1,"every_period":"yes"}""", "every_period")]
    public async Task A_wrong_field_is_named(string body, string field)
    {
        await using var minter = await TestMinter.StartAsync();
        var key = await minter.CreateAsync();

        (await minter.CallAsync($"POST {key.Path}/top-ups", body)).Expect(400, "invalid_request", field);
    }
}
