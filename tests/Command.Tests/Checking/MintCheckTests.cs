using Minter.Tests.Api.Minting.Fakes;

namespace Minter.Tests.Command.Checking;

public sealed class MintCheckTests : IDisposable
{
    private readonly Desk _desk = new() { Variables = { ["LAB_KEY"] = FakeMintProvider.ManagementKey } };

    public void Dispose() => _desk.Dispose();

    [Theory]
    [InlineData("openrouter", "the balance is $40.00", "has $40.00, and the cap allows $100.00 more")]
    [InlineData("venice", "the balance is $40.00", "has $40.00, and the cap allows $100.00 more")]
    [InlineData("ionet", "LAB_KEY can manage keys", "does not tell Minter the account's balance")]
    public async Task Live_tries_the_management_key_and_the_balance_and_only_reads(
        string provider,
        string line,
        string warning
    )
    {
        await using var fake = await FakeMintProvider.StartAsync(provider, _desk.Clock);
        fake.Credits = 40;

        (await CheckAsync(fake.Yaml(provider), "--live")).AssertSays(0, line, warning);
        Assert.All(fake.Calls, seen => Assert.Contains(seen.Call, new[] { Call.List, Call.Read, Call.Account }));

        _desk.Variables["LAB_KEY"] = "wrong-key";
        var refused = await CheckAsync(fake.Yaml(provider), "--live");
        refused.AssertSays(1, $"error: {provider}.api_key_env", "refuses the key in LAB_KEY");
        Assert.DoesNotContain("wrong-key", refused.Out + refused.Error, StringComparison.Ordinal);

        _desk.Variables.Clear();
        (await CheckAsync(fake.Yaml(provider), "--live")).AssertSays(1, "LAB_KEY is not set");
    }

    [Fact]
    public async Task Live_says_where_a_venice_account_cannot_carry_the_room()
    {
        await using var fake = (FakeVenice)await FakeMintProvider.StartAsync("venice", _desk.Clock);
        (fake.Credits, fake.Diem, fake.RequestsPerMinute) = (0, 150, 20);
        Enumerable.Range(0, 470).ToList().ForEach(place => fake.AddKey($"other {place}"));

        (await CheckAsync(fake.Yaml("venice"), "--live")).AssertSays(
            0,
            "cannot spend its $150.00 in DIEM",
            "20 requests a minute to m, which is less than one for each of 50 keys",
            "only 30 more can be made"
        );

        var inDiem = await CheckAsync($"{fake.Yaml("venice")}  currency: DIEM", "--live");
        inDiem.AssertSays(0, "the balance is $150.00", "Keys spend only DIEM");
        Assert.DoesNotContain("every key stops", inDiem.Out, StringComparison.Ordinal);
        (await CheckAsync($"{fake.Yaml("openrouter")}  currency: diem")).AssertSays(1, "error: openrouter.currency");
    }

    [Fact]
    public async Task Live_says_that_imagerouters_key_cannot_be_tried()
    {
        await using var fake = await FakeMintProvider.StartAsync("imagerouter", _desk.Clock);

        (await CheckAsync(fake.Yaml("imagerouter"), "--live")).AssertSays(0, "LAB_KEY was not tried");

        Assert.Empty(fake.Calls);
    }

    [Theory]
    [InlineData("OPENROUTER_MANAGEMENT_KEY", "", "OPENROUTER_MANAGEMENT_KEY is set, which is used only in mint mode")]
    [InlineData("OPENROUTER_API_KEY", "key_label_prefix: lab", "key_label_prefix is used only in mint mode")]
    [InlineData("OPENROUTER_API_KEY OPENROUTER_MANAGEMENT_KEY", "", null)]
    public async Task A_file_that_seems_to_expect_minting_is_told_of_the_mode(
        string variables,
        string field,
        string? hint
    )
    {
        Array.ForEach(variables.Split(' '), name => _desk.Variables[name] = "key");
        var yaml = Desk.Lab("http://127.0.0.1/v1")
            .Replace("upstream:", "openrouter:")
            .Replace("api_key_env: LAB_KEY", field);

        var outcome = await CheckAsync(yaml);

        outcome.AssertSays(0, hint ?? "");
        Assert.Equal(
            hint is not null,
            outcome.Out.Contains("add `mode: mint` under openrouter", StringComparison.Ordinal)
        );
    }

    private Task<Ended> CheckAsync(string yaml, params string[] flags) =>
        _desk.RunAsync(["check", _desk.Save("lab.yaml", yaml), .. flags]);
}
