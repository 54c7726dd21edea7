using System.Net;
using Minter.ClaimPortal.Operations.Mail;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Secrets;
using Minter.Ledger.SignIn;
using Minter.Ledger.Sql;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.SignIn;

public sealed class MailLimitTests : IDisposable
{
    private const string Ann = "ann@example.org";

    private readonly PrivateSmtp _smtp = new();

    public void Dispose() => _smtp.Dispose();

    [Fact]
    public async Task One_browser_gets_a_few_codes_and_the_room_still_gets_its_own()
    {
        await using var minter = await TestMinter.StartAsync(await _smtp.SetupAsync());
        using var greedy = minter.Visit();
        List<HttpStatusCode> answers = [];
        for (var number = 0; number < CodeRequests.PerBrowser * 3; number++)
        {
            answers.Add((await greedy.AskForCodeAsync($"p{number}@example.org")).Status);
        }

        await minter.MailedAsync(Ann);

        await _smtp.CodeForAsync(Ann);
        Assert.Equal(CodeRequests.PerBrowser * 2, answers.Count(status => status == HttpStatusCode.TooManyRequests));
        Assert.Equal(CodeRequests.PerBrowser + 1, _smtp.Mails.Count);
    }

    [Fact]
    public async Task Whoever_asks_after_a_flood_from_many_browsers_does_not_wait_for_its_end()
    {
        await using var minter = await TestMinter.StartAsync(await _smtp.SetupAsync());
        var flood = Enumerable
            .Range(0, MailQueue.Flood)
            .Select(number => new MailedCode
            {
                Id = $"mail_0{number:d4}",
                Workshop = "lab",
                Mailbox = $"{number}",
                Email = $"p{number}@example.org",
                AskedAt = TestClock.DefaultStart,
                NextTryAt = TestClock.DefaultStart,
                IsWaiting = true,
                ExpiresAt = TestClock.DefaultStart + MailQueue.LongestStay,
            });
        await minter.Get<Database>().WriteAsync(MailQueue.Scope, db => db.AddRangeAsync(flood));
        using var ann = minter.Visit();

        await ann.AskForCodeAsync(Ann);

        Assert.NotNull((await ann.EnterAsync(await _smtp.CodeForAsync(Ann))).Key);
        Assert.True(_smtp.Mails.Count < MailQueue.Flood / 2);
    }

    [Fact]
    public async Task A_stranger_who_asks_for_my_address_and_guesses_uses_up_only_their_own_tries()
    {
        await using var minter = await TestMinter.StartAsync(await _smtp.SetupAsync());
        using Visitor ann = minter.Visit(),
            stranger = minter.Visit(),
            withoutRequest = minter.Visit();
        await ann.MailedAsync(Ann);
        var code = await _smtp.CodeForAsync(Ann);
        await stranger.MailedAsync(Ann);
        await stranger.MailedAsync(Ann);
        for (var tries = 0; tries < EmailSignIn.MostWrongTries; tries++)
        {
            await stranger.EnterAsync("0000");
        }

        var otherPage = await withoutRequest.MailedAsync("bob@example.org");

        Assert.Null((await stranger.EnterAsync(code)).Key);
        Assert.Null((await withoutRequest.PressAsync(otherPage, "Show my key", ("email", Ann), ("code", code))).Key);
        Assert.NotNull((await ann.EnterAsync(code)).Key);
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_stranger_who_drops_cookies_can_neither_fill_my_inbox_nor_keep_me_out(Store store)
    {
        await using var minter = await TestMinter.StartAsync(await _smtp.SetupAsync() with { Store = store });
        for (var count = 0; count < CodeRequests.PerAddress + 3; count++)
        {
            using var stranger = minter.Visit();
            await stranger.MailedAsync("ann+x@example.org");
            for (var tries = 0; tries < EmailSignIn.MostWrongTries; tries++)
            {
                await stranger.EnterAsync("0000");
            }
        }

        using var ann = minter.Visit();
        var page = await ann.MailedAsync(Ann, ("name", "Ann"));

        Assert.Contains("whose code has 16 characters", page.Text);
        Assert.Null((await ann.EnterAsync((await _smtp.MailAsync()).Code)).Key);
        Assert.NotNull((await ann.EnterAsync(await _smtp.CodeForAsync(Ann))).Key);
        Assert.Equal((CodeRequests.PerAddress + 1, "Ann"), (_smtp.Mails.Count, (await minter.AttendeeAsync(Ann)).Name));
    }

    [Fact]
    public async Task A_clock_that_ran_ahead_and_came_back_locks_nothing_and_leaves_no_lasting_code()
    {
        await using var minter = await TestMinter.StartAsync(await _smtp.SetupAsync());
        using Visitor ann = minter.Visit(),
            bob = minter.Visit();
        var guesses = minter.Get<GuessLimit>();
        minter.Clock.Advance(TimeSpan.FromDays(30));
        for (var count = 0; count < CodeRequests.PerAddress; count++)
        {
            await ann.MailedAsync(Ann);
        }

        for (var count = 0; count < GuessLimit.WrongPerBrowser; count++)
        {
            await guesses.JudgeAsync("lab", "browser", isRight: false);
        }

        await bob.AskForCodeAsync("full@example.org");
        await bob.ReadsAsync(ByMail.CodePage, "for now");
        minter.Clock.Set(TestClock.DefaultStart);
        await ann.MailedAsync(Ann);

        Assert.NotNull((await ann.EnterAsync((await _smtp.MailAsync(CodeRequests.PerAddress)).Code)).Key);
        Assert.Equal(Guess.Right, await guesses.JudgeAsync("lab", "browser", isRight: true));
        await Eventually.TrueAsync(async () =>
            (await minter.RowsAsync<MailedCode>()).Exists(row => row.SendTries == 2)
        );
        Assert.All(await minter.RowsAsync<MailedCode>(), row =>
            Assert.True(row.ExpiresAt <= TestClock.DefaultStart + MailQueue.LongestStay)
        );
    }

    [Fact]
    public async Task A_code_that_an_earlier_release_mailed_still_works()
    {
        await using var minter = await TestMinter.StartAsync(await _smtp.SetupAsync());
        using var ann = minter.Visit();
        var page = await ann.AskForCodeAsync("bob@example.org");
        var earlier = new MailedCode
        {
            Id = "mail_0",
            Workshop = "lab",
            Mailbox = minter.Get<KeyVault>().Tombstone("lab", Ann),
            Email = Ann,
            CodeHash = minter.Get<CodeMails>().Hash("3479-CFHJ"),
            ExpiresAt = TestClock.DefaultStart + CodeMails.Life,
        };
        await minter.Get<Database>().WriteAsync(MailQueue.Scope, db => db.AddRangeAsync(earlier));

        Assert.NotNull((await ann.PressAsync(page, "Show my key", ("email", Ann), ("code", "3479-CFHJ"))).Key);
    }
}
