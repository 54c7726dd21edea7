using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Dashboard;

public sealed class ProviderHealthTests : IAsyncLifetime
{
    private readonly List<string> _keys = [];
    private TestMinter _minter = null!;

    public async Task InitializeAsync()
    {
        _minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                Models = [TestWorkshop.M, TestWorkshop.Model("other", 1, 10)],
            }
        );
        for (var count = 0; count < 4; count++)
        {
            _keys.Add((await _minter.IssueKeyAsync()).Secret);
        }
    }

    public async Task DisposeAsync() => await _minter.DisposeAsync();

    [Theory]
    [InlineData(500, 2)]
    [InlineData(403, 2)]
    [InlineData(400, 3)]
    [InlineData(410, 3)]
    [InlineData(422, 3)]
    [InlineData(451, 3)]
    public async Task Failures_are_an_outage_once_they_hit_enough_people_and_until_an_answer(int status, int people)
    {
        await CallAsync("m", status, [0, 0, .. Enumerable.Range(0, people - 1)]);
        Assert.Empty(await OutagesAsync());

        await CallAsync("m", status, people - 1);
        Assert.Matches($"^The provider is failing for m .*status {status}", Assert.Single(await OutagesAsync()));

        await CallAsync("m", 200, 0);
        Assert.Empty(await OutagesAsync());
    }

    [Fact]
    public async Task Different_mistakes_of_different_people_are_no_outage()
    {
        await CallAsync("m", 500, 0, 0, 0);
        await CallAsync("m", 400, 1, 2);
        await CallAsync("m", 422, 3);

        Assert.Empty(await OutagesAsync());
    }

    [Fact]
    public async Task A_spent_quota_stays_however_many_calls_go_to_other_models()
    {
        _minter.Provider.Answer = call => call.JsonAsync("""{"message":"Tokens per day limit exceeded"}""", 429);
        await _minter.CallAsync(_keys[0]);

        await CallAsync("other", 200, new int[210]);

        Assert.Matches(
            "daily quota for m.*use another model for now: other answers",
            Assert.Single(await OutagesAsync())
        );
    }

    [Fact]
    public async Task A_firewall_is_not_advised_as_another_model()
    {
        await CallAsync("other", 200, 0);
        await CallAsync("m", 403, 0, 1, 2);
        Assert.Matches("^The provider is failing for m .*firewall", Assert.Single(await OutagesAsync()));

        await CallAsync("other", 403, 0);

        var outage = Assert.Single(await OutagesAsync());
        Assert.Matches("^The provider refuses every call .*firewall", outage);
        Assert.DoesNotContain("another model", outage);
    }

    [Theory]
    [InlineData(200, 500, 1)]
    [InlineData(500, 200, 0)]
    public async Task Calls_from_a_clock_that_ran_ahead_do_not_outrank_the_present(int ahead, int present, int outages)
    {
        _minter.Clock.Advance(TimeSpan.FromDays(30));
        await CallAsync("m", ahead, 0, 1, 2);
        Assert.Equal(1 - outages, (await OutagesAsync()).Count);

        _minter.Clock.Set(TestClock.DefaultStart);
        await CallAsync("m", present, 0, 1, 2);

        Assert.Equal(outages, (await OutagesAsync()).Count);
    }

    private async Task CallAsync(string model, int status, params int[] people)
    {
        _minter.Provider.Answer = call =>
            status == 200 ? call.CompleteChatAsync() : call.JsonAsync("""{"error":{"message":"No."}}""", status);
        foreach (var person in people)
        {
            await _minter.CallAsync(
                _keys[person],
                Http.Hello.Replace("\"m\"", $"\"{model}\"", StringComparison.Ordinal)
            );
        }
    }

    private async Task<List<string>> OutagesAsync()
    {
        await _minter.RecordedAsync();
        using var organizer = await _minter.OrganizerAsync();
        return (await organizer.OpenAsync(Room.Dashboard)).All(".needs li[id^=outage]");
    }
}
