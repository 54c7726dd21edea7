using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Text.Json;
using Minter.ClaimPortal.Operations.Mail;
using Minter.ClaimPortal.Operations.People;
using Minter.Ledger.Networking;
using Minter.Ledger.SignIn;
using Minter.Ledger.Sql;
using Minter.Tests.Portal.Harness;
using Xunit.Abstractions;

namespace Minter.Tests.Portal.SignIn;

public sealed class MailDeliveryTests(ITestOutputHelper output) : IDisposable
{
    private const string Ann = "ann@example.org";
    private const string Later = "451 4.7.0 Try later";

    private readonly PrivateSmtp _smtp = new();

    public void Dispose() => _smtp.Dispose();

    /// <summary>Set MINTER_TEST_MAIL_ROOM=300 for the figures in docs/mail.md.</summary>
    [Fact]
    public async Task A_room_gets_working_codes_from_a_server_that_takes_two_a_second_and_drops_connections()
    {
        var people = int.Parse(
            Environment.GetEnvironmentVariable("MINTER_TEST_MAIL_ROOM") ?? "12",
            CultureInfo.InvariantCulture
        );
        using var slow = new PrivateSmtp(perSecond: 2, dropsEvery: 10);
        await using var minter = await TestMinter.StartAsync(
            await slow.SetupAsync() with
            {
                Time = TimeProvider.System,
                Workshop = workshop => workshop with { MaxKeys = people },
            }
        );
        var watch = Stopwatch.StartNew();
        var room = Enumerable
            .Range(0, people)
            .Select(number => (Browser: minter.Visit(), Email: $"p{number}@example.org"))
            .ToList();

        foreach (var (browser, email) in room)
        {
            await browser.AskForCodeAsync(email);
        }

        var asked = watch.Elapsed;
        HashSet<string?> keys = [];
        foreach (var (browser, email) in room)
        {
            using (browser)
            {
                keys.Add((await browser.EnterAsync(await slow.CodeForAsync(email))).Key);
            }
        }

        output.WriteLine(
            $"{people} asked in {asked.TotalSeconds:F0} s and had keys after {watch.Elapsed.TotalSeconds:F0} s; "
                + $"{slow.Count("refused")} refusals, {slow.Count("dropped")} drops, {slow.Count("login")} logins"
        );
        Assert.Equal((people, people), (keys.OfType<string>().Count(), slow.Mails.Count));
        Assert.Equal(slow.Count("dropped") + 1, slow.Count("login"));
    }

    [Fact]
    public async Task Mails_with_gaps_between_them_share_one_login()
    {
        await using var minter = await TestMinter.StartAsync(await _smtp.SetupAsync());

        for (var number = 0; number < 3; number++)
        {
            await minter.MailedAsync($"p{number}@example.org");
        }

        await _smtp.MailAsync(2);
        Assert.Equal(1, _smtp.Count("login"));
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_mail_waits_through_a_restart_and_its_code_lives_from_when_it_is_sent(Store store)
    {
        _smtp.Refuse("DATA", Later);
        await using var minter = await TestMinter.StartAsync(await _smtp.SetupAsync() with { Store = store });
        using Visitor ann = minter.Visit(),
            bob = minter.Visit();
        await ann.AskForCodeAsync(Ann);
        await ann.AskForCodeAsync(Ann);
        Assert.Contains("number 2 in line", (await bob.AskForCodeAsync("bob@example.org")).Text);
        await Eventually.TrueAsync(() => _smtp.Count("refused") > 0);

        await minter.RestartAsync(() =>
        {
            minter.Clock.Advance(CodeMails.Life * 2);
            _smtp.StopRefusing();
            return Task.CompletedTask;
        });
        ann.Url = minter.Url;
        await ann.ReadsAsync(ByMail.CodePage, "has been sent");
        var (_, code, link) = await _smtp.MailAsync();
        var stored = JsonSerializer.Serialize(await minter.RowsAsync<MailedCode>());
        minter.Clock.Advance(CodeMails.Life - TimeSpan.FromSeconds(1));

        Assert.NotNull((await ann.EnterAsync(code)).Key);
        Assert.Single(_smtp.Mails, mail => mail.To == Ann);
        Assert.All([code, code.Replace("-", ""), link.Split('=')[1]], secret => Assert.DoesNotContain(secret, stored));
    }

    [Fact]
    public async Task On_two_nodes_each_mail_goes_once_and_one_goes_on_for_the_other()
    {
        await using var minter = await TestMinter.StartAsync(await _smtp.SetupAsync() with { Store = Store.Shared });
        await using (var second = await minter.StartSecondNodeAsync())
        {
            await Task.WhenAll(
                Enumerable
                    .Range(0, 6)
                    .Select(number => (number % 2 == 0 ? minter : second).MailedAsync($"p{number}@example.org"))
            );
            await _smtp.MailAsync(5);
            Assert.Equal(1, _smtp.Count("login"));
        }

        await minter.MailedAsync(Ann);

        await _smtp.CodeForAsync(Ann);
        Assert.Equal((7, 7), (_smtp.Mails.Count, _smtp.Mails.DistinctBy(mail => mail.To).Count()));
    }

    [Theory]
    [InlineData("AUTH", "454 4.7.0 Too many login attempts", "takes no login for now, with status 454 4.7.0")]
    [InlineData("DATA", "454 Throttling failure", "puts mails off, with status 454")]
    [InlineData("DATA", "550 5.4.5 Daily sending quota exceeded", "has sent all that it may today")]
    [InlineData("RCPT", "550 5.7.1 Relaying denied for ann@example.org", "refuses the mail, with status 550 5.7.1")]
    public async Task A_fault_of_the_server_is_explained_to_the_organizer_and_not_blamed_on_the_address(
        string step,
        string reply,
        string cause
    )
    {
        _smtp.Refuse(step, reply);
        await using var minter = await TestMinter.StartAsync(await _smtp.SetupAsync());
        using Visitor ann = minter.Visit(),
            organizer = await minter.OrganizerAsync();

        await ann.AskForCodeAsync(Ann);

        await organizer.ReadsAsync(Room.Dashboard, cause);
        Assert.Matches("could not be sent.*ell the organizer", (await ann.OpenAsync(ByMail.CodePage)).Text);
        Assert.DoesNotContain(minter.Log.Lines, line => line.Contains(Ann));
    }

    [Theory]
    [InlineData("ann.@example.org", "a dot cannot be first, last or next to another")]
    [InlineData("a..nn@example.org", "a dot cannot be first, last or next to another")]
    [InlineData("unknown@example.org", "refuses that address")]
    [InlineData("full@example.org", "cannot deliver to that address for now")]
    public async Task A_bad_address_is_explained_to_its_asker_and_holds_nobody_up(string email, string cause)
    {
        await using var minter = await TestMinter.StartAsync(await _smtp.SetupAsync());
        using var visitor = minter.Visit();
        var answer = await visitor.AskForCodeAsync(email);

        await minter.MailedAsync(Ann);

        Assert.Contains(
            cause,
            (answer.Status == HttpStatusCode.OK ? await visitor.OpenAsync(ByMail.CodePage) : answer).Text
        );
        Assert.Null(await minter.Get<MailQueue>().FailureAsync());
    }

    [Fact]
    public async Task Mails_that_are_put_off_again_and_again_go_behind_a_new_one()
    {
        await using var minter = await TestMinter.StartAsync();
        var now = minter.Time.GetUtcNow();
        MailedCode Waiting(string id, int tries) =>
            new()
            {
                Id = id,
                Workshop = "lab",
                Mailbox = id,
                Email = $"{id}@example.org",
                SendTries = tries,
                NextTryAt = now,
                ExpiresAt = now.AddHours(1),
            };
        var queue = new MailQueue(minter.Get<Database>(), minter.Time);
        async Task<string?> NextAfterAsync(MailedCode mail)
        {
            await minter.Get<Database>().WriteAsync("test", db => Task.FromResult(db.Add(mail)));
            return (await queue.NextAsync(fromTheBack: false))?.Mail?.Id;
        }

        Assert.Equal("a", await NextAfterAsync(Waiting("a", tries: 6)));
        Assert.Equal("a", await NextAfterAsync(Waiting("b", tries: 6)));
        Assert.Equal("c", await NextAfterAsync(Waiting("c", tries: 0)));
    }

    [Fact]
    public async Task A_refused_address_on_the_roster_is_told_to_the_organizer_alone()
    {
        await using var minter = await TestMinter.StartAsync(await _smtp.SetupAsync());
        await minter.PutRosterAsync($"email\nunknown@example.org\n{Ann}");
        using var organizer = await minter.OrganizerAsync();

        var stranger = await minter.MailedAsync("stranger@example.org");
        var listed = await minter.MailedAsync("unknown@example.org");

        Assert.Equal(stranger.Text, listed.Text.Replace("unknown", "stranger"));
        await minter.MailedAsync(Ann);
        await organizer.ReadsAsync(Room.Dashboard, "The mail server refuses unknown@example.org.");
        await minter.PutRosterAsync($"email\n{Ann}");
        await Eventually.TrueAsync(async () =>
            !(await organizer.OpenAsync(Room.Dashboard)).Text.Contains("server refuses")
        );
    }

    [Fact]
    public async Task Mails_that_were_refused_do_not_count_and_a_stranger_to_the_roster_reads_the_same()
    {
        _smtp.Refuse("DATA", "554 5.7.1 Rejected");
        await using var minter = await TestMinter.StartAsync(await _smtp.SetupAsync());
        await minter.PutRosterAsync($"email\n{Ann}");
        using var ann = minter.Visit();
        for (var count = 0; count < CodeRequests.PerAddress; count++)
        {
            Assert.Contains("could not be sent", (await ann.MailedAsync(Ann)).Text);
        }

        Assert.Equal(
            (await ann.OpenAsync(ByMail.CodePage)).Text,
            (await minter.MailedAsync("bob@example.org")).Text.Replace("bob", "ann")
        );
        _smtp.StopRefusing();
        await ann.MailedAsync(Ann);

        Assert.NotNull((await ann.EnterAsync(await _smtp.CodeForAsync(Ann))).Key);
    }

    [Fact]
    public async Task A_server_on_this_machine_may_have_a_certificate_of_its_own()
    {
        var setup = await _smtp.SetupAsync();
        setup.Variables["MINTER_SMTP_URL"] = $"smtp://lab:p%40ss@localhost:{_smtp.Port}";
        await using var minter = await TestMinter.StartAsync(setup with { Configure = null });

        Assert.Contains("has been sent", (await minter.MailedAsync(Ann)).Text);
        Assert.Equal(Ann, (await _smtp.MailAsync()).To);
    }

    [Fact]
    public void The_pace_slows_at_a_refusal_and_recovers_up_to_the_known_limit()
    {
        var pace = new MailPace(MailLimits.Of(StoreUrl.Parse("smtp://smtp.office365.com")!));
        Assert.Equal(TimeSpan.FromSeconds(2), pace.WaitAfter(null));

        pace.WaitAfter(new(MailFault.Busy, new("Later")));
        var waits = Enumerable.Range(0, 100).Select(_ => pace.WaitAfter(null).TotalSeconds).ToList();

        Assert.Equal((true, 2), (waits[0] > 2.4, waits[^1]));
    }
}
