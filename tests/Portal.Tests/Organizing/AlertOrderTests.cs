using Minter.ClaimPortal.Alerts;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.Ledger;
using Minter.Ledger.Alerts;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Organizing;

/// <summary>The clock stands still here, so nothing is tried again unless a test moves it.</summary>
public sealed class AlertOrderTests : IAsyncLifetime
{
    private FakeChat _chat = null!;
    private TestMinter? _minter;
    private string _key = "";

    private TestMinter Minter => _minter!;

    public async Task InitializeAsync() => _chat = await FakeChat.StartAsync();

    public async Task DisposeAsync()
    {
        await (_minter?.DisposeAsync() ?? default);
        await _chat.DisposeAsync();
    }

    [Theory]
    [InlineData(Store.Embedded, 400, "An alert was dropped: “The provider of Agents lab is failing")]
    [InlineData(Store.Shared, 413, "An alert was dropped")]
    [InlineData(Store.Embedded, 403, "An alert was dropped")]
    [InlineData(Store.Shared, 500, "An alert was dropped")]
    public async Task One_bad_alert_blocks_no_other_and_never_follows_its_reversal(
        Store store,
        int status,
        string warning
    )
    {
        await StartAsync(store);
        _chat.Refuses = text => text.Contains("failing", StringComparison.Ordinal) ? status : null;

        await FailAsync();
        await AnswerAsync();

        Assert.Contains("answering again", await _chat.ArrivedAsync(1));
        await Eventually.TrueAsync(async () => (await AlertsAsync()).TrueForAll(alert => alert.NextTryAt is null));
        using var organizer = await Minter.OrganizerAsync();
        var shown = (await organizer.OpenAsync(Room.Dashboard)).Of("#warnings");
        Assert.StartsWith(warning, shown);
        Assert.Contains($"status {status}", shown);
    }

    [Theory]
    [InlineData("other", 0)]
    [InlineData("hung", 1)]
    public void Only_its_own_answer_ends_a_models_outage_that_a_restart_has_forgotten(string answering, int alerts)
    {
        var now = TestClock.DefaultStart;
        AlertRow failing = new()
        {
            Id = "1",
            Workshop = "lab",
            Type = ProviderAlerts.Failing,
            Subject = $"{SortableId.FirstAt("req_", now.AddMinutes(-3))} hung",
            Text = "",
            At = now,
        };
        var standing = new ProviderStanding(
            [],
            new Dictionary<string, string> { [answering] = SortableId.FirstAt("req_", now) }
        );

        Assert.Equal(alerts, new ProviderAlerts("Lab", [failing], now).Of(standing).Count());
    }

    [Fact]
    public async Task Alerts_keep_their_order_while_the_webhook_is_busy()
    {
        await StartAsync(Store.Embedded);
        _chat.Refuses = _ => 429;
        await FailAsync();
        await AnswerAsync();
        await Eventually.TrueAsync(async () => (await AlertsAsync())[0].Tries == 1);

        _chat.Refuses = _ => null;
        Minter.Clock.Advance(TimeSpan.FromSeconds(2));

        Assert.Contains("is failing", await _chat.ArrivedAsync(1));
        Assert.Contains("answering again", await _chat.ArrivedAsync(2));
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_clock_that_ran_ahead_and_came_back_locks_nothing(Store store)
    {
        await StartAsync(store);
        Minter.Clock.Advance(TimeSpan.FromDays(30));
        await ComeAndGoAsync(times: 3);
        await _chat.ArrivedAsync(6);
        _chat.Refuses = _ => 503;
        await FailAsync();
        await Eventually.TrueAsync(async () => (await AlertsAsync())[^1].Tries == 1);

        _chat.Refuses = _ => null;
        Minter.Clock.Set(TestClock.DefaultStart);
        await AnswerAsync();
        await ComeAndGoAsync(times: 1);

        await _chat.ArrivedAsync(10);
        Assert.All(_chat.Texts.Index(), told =>
            Assert.Contains(told.Index % 2 == 0 ? "is failing" : "answering again", told.Item)
        );
        Assert.DoesNotContain("comes and goes", _chat.Texts[8]);
    }

    [Fact]
    public async Task After_a_fourth_outage_in_an_hour_the_last_word_is_true_and_the_channel_is_not_flooded()
    {
        await StartAsync(Store.Embedded);

        await ComeAndGoAsync(times: 8);

        Assert.Equal(7, (await AlertsAsync()).Count);
        Assert.Matches("is failing.*comes and goes", await _chat.ArrivedAsync(7));
        Minter.Clock.Advance(TimeSpan.FromMinutes(10));
        Assert.Contains("answering again", await _chat.ArrivedAsync(8));
    }

    [Theory]
    [InlineData(100_000, "has reached its cap")]
    [InlineData(85_000, "has spent 80%")]
    public async Task One_call_that_passes_several_marks_gives_one_alert(int outputTokens, string words)
    {
        await StartAsync(Store.Embedded);
        Minter.Workshop = Minter.Workshop with { CapNanos = TestWorkshop.Usd(1) };
        Minter.Provider.Answer = call =>
            call.JsonAsync(
                $$$"""{"choices":[{"message":{"content":"Hi"}}],"usage":{"prompt_tokens":10,"completion_tokens":{{{outputTokens}}}}}"""
            );

        await CallAsync();
        await Minter.Get<AlertWatch>().RaiseAsync();

        Assert.Contains(words, Assert.Single(await AlertsAsync()).Text);
    }

    [Fact]
    public async Task One_models_spent_quota_does_not_hide_anothers_outage_or_its_end()
    {
        await StartAsync(Store.Embedded);
        Minter.Workshop = Minter.Workshop with { Models = [TestWorkshop.M, TestWorkshop.Model("big", 1, 10)] };
        Minter.Provider.Answer = call => call.JsonAsync("""{"message":"Tokens per day limit exceeded"}""", 429);
        await CallAsync(Http.Hello.Replace("\"m\"", "\"big\"", StringComparison.Ordinal));

        await CallAsync();
        await AnswerAsync();

        Assert.Contains("is failing for big.", await _chat.ArrivedAsync(1));
        Assert.Contains("is failing for m.", await _chat.ArrivedAsync(2));
        Assert.Contains("is answering again for m.", await _chat.ArrivedAsync(3));
    }

    private async Task StartAsync(Store store)
    {
        _minter = await TestMinter.StartAsync(new TestSetup { Store = store, Variables = _chat.Variables });
        _key = (await Minter.IssueKeyAsync()).Secret;
    }

    private async Task<List<AlertRow>> AlertsAsync() =>
        [.. (await Minter.RowsAsync<AlertRow>()).OrderBy(alert => alert.Id, StringComparer.Ordinal)];

    private async Task ComeAndGoAsync(int times)
    {
        for (var time = 0; time < times; time++)
        {
            await FailAsync();
            await AnswerAsync();
        }
    }

    private Task FailAsync()
    {
        Minter.Provider.Answer = call => call.JsonAsync("""{"error":{"code":"insufficient_quota"}}""", 429);
        return CallAsync();
    }

    private Task AnswerAsync()
    {
        Minter.Provider.Answer = call => call.CompleteChatAsync();
        return CallAsync();
    }

    private async Task CallAsync(string json = Http.Hello)
    {
        await Minter.CallAsync(_key, json);
        await Minter.RecordedAsync();
        await Minter.Get<AlertWatch>().RaiseAsync();
    }
}
