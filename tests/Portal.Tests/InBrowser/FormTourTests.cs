using Microsoft.Playwright;
using Minter.Ledger.Auditing;
using Minter.Tests.Portal.Harness;
using static Microsoft.Playwright.Assertions;

namespace Minter.Tests.Portal.InBrowser;

/// <summary>An organizer with a phone and 80 attendees, who reloads and goes Back after each form.</summary>
public sealed class FormTourTests : BrowserTest
{
    private const string Roster = $"{Room.Dashboard}/roster";

    private TestMinter _minter = null!;
    private IPage _page = null!;

    [Fact]
    public async Task A_poll_that_overtakes_a_forms_answer_does_not_cut_it_off()
    {
        await using var minter = await StartAsync();
        var key = await minter.IssueKeyAsync(row => row.Name = "Ann");
        await _page.GotoAsync($"{Room.Dashboard}/keys/{key.Key.Id}");

        // The form's answer is kept back until the page has polled twice since the change.
        var overtaken = new TaskCompletionSource();
        var polls = 0;
        await _page.RouteAsync("**/disable", async route =>
        {
            var answer = await route.FetchAsync(new() { MaxRedirects = 0 });
            _page.Request += (_, request) =>
            {
                if (request.IsNavigationRequest || (request.ResourceType == "fetch" && ++polls == 2))
                {
                    overtaken.TrySetResult();
                }
            };
            await overtaken.Task;
            await route.FulfillAsync(new() { Response = answer });
        });
        await _page.GetByRole(AriaRole.Button, new() { Name = "Disable" }).ClickAsync();

        await Expect(_page.Locator("#feedback")).ToContainTextAsync("Disabled the key of Ann.");
    }

    [Fact]
    public async Task Each_form_of_the_event_acts_once_and_says_so_in_view()
    {
        await using var minter = await StartAsync();

        await UseAsync(
            Room.Controls,
            "Save",
            "Cap: $200.00 → $250.00",
            ("Cap in dollars", "250"),
            ("Places", "90"),
            ("Notice", "Use m")
        );
        await UseAsync(Room.Controls, "Use that", "Cap: $250.00 → $200.00");
        await UseAsync(Room.Controls, "Save > Yes, save", "End: none → ", ("End (your time)", "2027-04-14T09:00"));
        await UseAsync(Room.Controls, "Save", "Saved.", ("End (your time)", ""));
        await UseAsync(
            Room.Controls,
            "Top up all > Yes, top up",
            "Added $0.50 each to 80 keys.",
            ("Dollars to add", "0,50")
        );
        await UseAsync(Room.Controls, "Undo", "Took $0.50 back from each of 80 keys.");
        await UseAsync(Room.Controls, "Change code", "The room code has changed to");
        await UseAsync(Room.Controls, "Pause workshop", "You paused");
        await UseAsync(Room.Controls, "Resume workshop", "You resumed");
        await UseAsync(
            Roster,
            "Save the budgets",
            "Team 3: no limit → $7.00",
            ("Dollars for Team 2", "6"),
            ("Dollars for Team 3", "7")
        );
        await UseAsync(Roster, "Lift the roster", "The roster is lifted");

        await _page.GotoAsync(Room.Controls);
        await _page.GetByLabel("Dollars for each key").FillAsync("0");
        await _page.Keyboard.PressAsync("Enter");
        await Expect(_page.Locator("#feedback")).ToContainTextAsync("80 keys would stop at once");
        await CheckAsync(_page, "question");
        await _page.GetByRole(AriaRole.Link, new() { Name = "Cancel" }).ClickAsync();
        await Expect(_page.GetByLabel("Dollars for each key")).ToHaveValueAsync("2");
        await CheckAsync(_page, "groups", Roster);
        await CheckAsync(_page, "audit-log", $"{Room.Dashboard}/audit");
    }

    [Fact]
    public async Task Each_form_of_a_key_acts_once_and_says_so_in_view()
    {
        await using var minter = await StartAsync();
        var key = await minter.PageOfAsync("p7@example.org");

        await UseAsync(key, "Top up", "Added $1.50 for Person 7.", ("Dollars to add", "1.50"));
        await UseAsync(key, "Top up > Yes, add $150.00", "Added $150.00 for Person 7.", ("Dollars to add", "150"));
        await UseAsync(
            key,
            "Save",
            "Saved for Person 7: limit $4.00, rpm 9.",
            ("Limit in dollars", "4"),
            ("Requests a minute", "9")
        );
        await UseAsync(key, "Disable", "Disabled the key of Person 7.");
        await UseAsync(key, "Enable", "Enabled the key of Person 7.");
        await UseAsync(key, "Revoke", "The key of Person 7 is revoked");
        await UseAsync(key, "Erase personal data", "erased");

        await MakeSecretAsync(await minter.PageOfAsync("p8@example.org"), "Make a recovery link", "#link-code");
        await MakeSecretAsync($"{Room.Dashboard}/keys/new", "Create key", "#api-key", ("Name", "Speaker"));
        await MakeSecretAsync(
            "/admin/admin-keys",
            "Create admin key",
            "#admin-key",
            ("Name", "CI"),
            ("roster’s email", null)
        );
        await UseAsync("/admin/admin-keys", "Revoke CI", "The admin key CI is revoked.");
    }

    [Fact]
    public async Task Sending_one_form_asks_before_it_drops_what_was_typed_in_another()
    {
        await using var minter = await TestMinter.StartAsync();
        await minter.IssueKeyAsync();
        var page = await Chromium.OpenAsync(minter.Url);
        var asked = new TaskCompletionSource<string>();
        page.Dialog += (_, dialog) => asked.TrySetResult(dialog.Message);
        await SignInAsync(page, Room.Controls);

        await page.GetByLabel("Places").FillAsync("90");
        await page.GetByLabel("Dollars to add").FillAsync("1");
        await PressAsync(page, "Top up all");

        Assert.Contains("is not saved", await asked.Task.WaitAsync(Eventually.Deadline));
    }

    private async Task<TestMinter> StartAsync()
    {
        _minter = await TestMinter.StartAsync(workshop: workshop => workshop with { CapNanos = TestWorkshop.Usd(200) });
        var people = Enumerable.Range(1, 80).ToList();
        var longName = "The team with a name that goes on and on and on";
        await _minter.PutRosterAsync(
            "email,name,group\n"
                + string.Concat(
                    people.Select(number =>
                        $"p{number}@example.org,Person {number},{(number % 5 == 0 ? longName : $"Team {number % 5}")}\n"
                    )
                )
        );
        foreach (var number in people)
        {
            await _minter.ClaimAsync($"p{number}@example.org");
        }

        _page = await Chromium.OpenAsync(_minter.Url);
        await _page.SetViewportSizeAsync(360, 740);
        await SignInAsync(_page, Room.Dashboard);
        return _minter;
    }

    /// <param name="buttons">Several are pressed in turn, as in "Save > Yes, save".</param>
    private async Task UseAsync(
        string path,
        string buttons,
        string feedback,
        params (string Label, string? Text)[] typed
    )
    {
        await SendAsync(path, buttons, typed);
        await Expect(_page.Locator("#feedback")).ToContainTextAsync(feedback);
        await Expect(_page.Locator("#feedback")).ToBeInViewportAsync(new() { Ratio = 1 });
        var actions = await ActionsAsync();

        await _page.ReloadAsync();
        await Expect(_page.Locator("#feedback")).ToHaveCountAsync(0);
        await GoBackAsync(path);

        Assert.Equal(actions, await ActionsAsync());
    }

    private async Task MakeSecretAsync(
        string path,
        string button,
        string selector,
        params (string Label, string? Text)[] typed
    )
    {
        await SendAsync(path, button, typed);
        var secret = await _page.InnerTextAsync(selector);
        var actions = await ActionsAsync();

        var shownAt = new Uri(_page.Url).AbsolutePath;

        await _page.ReloadAsync();
        await Expect(_page.Locator(selector)).ToHaveTextAsync(secret);
        await _page.Locator("a.brand").ClickAsync();

        // A recovery link has a page of its own. The other secrets are shown once, so Back leads to their form.
        await GoBackAsync(shownAt.EndsWith("/recovery", StringComparison.Ordinal) ? shownAt : path);

        Assert.Equal(actions, await ActionsAsync());
    }

    /// <param name="typed">Without a text, the field is ticked.</param>
    private async Task SendAsync(string path, string buttons, (string Label, string? Text)[] typed)
    {
        await _page.GotoAsync(path);
        foreach (var (label, text) in typed)
        {
            var field = _page.GetByLabel(label).First;
            await (text is null ? field.CheckAsync() : field.FillAsync(text));
        }

        foreach (var button in buttons.Split(" > "))
        {
            await _page.GetByRole(AriaRole.Button, new() { Name = button, Exact = true }).First.ClickAsync();
            await _page.WaitForLoadStateAsync();
        }
    }

    private async Task GoBackAsync(string path)
    {
        await _page.GoBackAsync();
        await Expect(_page.Locator("h1")).ToBeVisibleAsync();
        await Expect(_page.Locator("#feedback")).ToHaveCountAsync(0);
        Assert.Equal(path, new Uri(_page.Url).AbsolutePath);
    }

    private async Task<int> ActionsAsync() => (await _minter.RowsAsync<AuditEntry>()).Count;
}
