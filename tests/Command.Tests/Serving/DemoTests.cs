namespace Minter.Tests.Command.Serving;

public sealed class DemoTests
{
    [Fact]
    public async Task Its_link_signs_in_once_to_a_dashboard_with_a_simulated_class_of_which_one_is_stuck()
    {
        using var desk = new Desk();
        using var demo = ChildProcess.Minter(desk, "demo", "--urls", Loopback.AnyPort);
        var (url, link) = (await demo.UrlAsync(), await demo.PrintedAsync(@"Sign in once +(\S+)"));
        using HttpClient organizer = Http.Client(url),
            second = Http.Client(url);

        Assert.Contains("so is the class", await organizer.OpenAsync(link), StringComparison.Ordinal);
        Assert.Contains("Organizer sign-in", await second.OpenAsync(link), StringComparison.Ordinal);
        string[] signs = ["Simulated attendee 1 is out of money", "Simulated attendee 9<", "Simulated small model"];
        await Eventually.TrueAsync(async () =>
            await organizer.OpenAsync("/admin/w/demo") is var page
            && signs.All(sign => page.Contains(sign, StringComparison.Ordinal))
        );
        Assert.DoesNotContain(
            "about the workshop file",
            await organizer.OpenAsync("/admin/w/demo"),
            StringComparison.Ordinal
        );
        (await demo.StopAsync()).AssertSays(0);
    }
}
