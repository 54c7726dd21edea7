using System.Text;
using Microsoft.Playwright;
using Minter.Tests.Portal.Harness;
using static Microsoft.Playwright.Assertions;

namespace Minter.Tests.Portal.InBrowser;

public sealed class ClassJourneyTests : BrowserTest
{
    [Fact]
    public async Task From_a_teachers_upload_through_a_mail_to_a_first_answer_and_the_report()
    {
        using var smtp = new PrivateSmtp();
        await using var minter = await TestMinter.StartAsync(await smtp.SetupAsync());
        var (teacher, student) = (await Chromium.OpenAsync(minter.Url), await Chromium.OpenAsync(minter.Url));

        // The notes make it larger than any other form may be.
        var rows = Enumerable
            .Range(1, 6)
            .Select(number =>
                $"Attendee;{number};attendee{number}@example.org;Équipe {number % 2};1,50;{new string('x', 1 << 20)}\r\n"
            );
        await SignInAsync(teacher, $"{Room.Dashboard}/roster");
        await UploadAsync(teacher, "Name;Email\r\nAttendee 1;attendee1@example\r\n");
        await Expect(teacher.GetByRole(AriaRole.Alert)).ToContainTextAsync("Row 2");
        await CheckAsync(teacher, "roster-empty");
        await UploadAsync(
            teacher,
            $"Spring class\r\n\r\nFirst name;Last name;E-Mail;Team;Budget;Notes\r\n{string.Concat(rows)}"
        );
        await Expect(teacher.Locator("#count")).ToHaveTextAsync("6 people in 2 groups");
        await CheckAsync(teacher, "roster-preview");
        await PressAsync(teacher, "Use this roster");
        await teacher.GetByLabel("Dollars for Équipe 1").FillAsync("4");
        await PressAsync(teacher, "Save the budgets");
        await teacher.GetByText("Équipe 1: no limit → $4.00").WaitForAsync();

        await CheckAsync(student, "claim-email", Room.ClaimPage);
        await student.GetByLabel("Email", new() { Exact = true }).FillAsync("attendee1@example.org");
        await PressAsync(student, "Email me a code");
        await student.GetByLabel("Code from the mail").FillAsync((await smtp.MailAsync()).Code);
        await CheckAsync(student, "mail-code");
        await PressAsync(student, "Show my key");
        await PressAsync(student, "Send");
        await Expect(student.Locator("#answer")).ToHaveTextAsync("Hello from the fake provider.");
        await Expect(student.Locator("#group-balance")).ToHaveTextAsync("$3.99979 left of $4.00");
        await CheckAsync(student, "key-group");
        await CheckAsync(student, "mail-link", (await smtp.MailAsync()).Link);

        await CheckAsync(teacher, "roster", $"{Room.Dashboard}/roster");
        await Expect(teacher.Locator("#roster h2")).ToHaveTextAsync("5 of 6 have not claimed");
        await CheckAsync(teacher, "group", $"{Room.Dashboard}/group?name=Équipe 1");
        await teacher.GotoAsync($"{Room.Dashboard}/roster");
        await UploadAsync(
            teacher,
            "Email;Team;Spending money\r\nattendee1@example.org;Équipe 0;3\r\nattendee7@example.org;Équipe 0;\r\n"
        );
        await teacher.GetByLabel("Budget in dollars").SelectOptionAsync("2");
        await PressAsync(teacher, "Read it with these columns");
        await Expect(teacher.Locator("#changed")).ToContainTextAsync("$1.50 → $3.00");
        await CheckAsync(teacher, "roster-changes");
        await PressAsync(teacher, "Use this roster");
        await teacher.GetByText("Keys that are out: 1 changed.").WaitForAsync();

        await teacher.GotoAsync($"{Room.Dashboard}/usage");
        await teacher.GetByLabel("From").FillAsync("2027-04-14");
        var download = await teacher.RunAndWaitForDownloadAsync(() => PressAsync(teacher, "Export as CSV"));
        Assert.Equal("lab-report-2027-04-14-to-2027-04-14.csv", download.SuggestedFilename);
        await CheckAsync(teacher, "report", $"{Room.Dashboard}/report");
        await teacher.EmulateMediaAsync(new() { Media = Media.Print });
        await Expect(teacher.Locator("#by-person")).ToContainTextAsync("Attendee 1");
        await Expect(teacher.Locator("nav:visible, form:visible")).ToHaveCountAsync(0);
    }

    private static async Task UploadAsync(IPage page, string text)
    {
        await page.GetByLabel("Class list")
            .SetInputFilesAsync(
                new FilePayload
                {
                    Name = "class.csv",
                    MimeType = "text/csv",
                    Buffer = Encoding.Latin1.GetBytes(text),
                }
            );
        await PressAsync(page, "Preview");
    }
}
