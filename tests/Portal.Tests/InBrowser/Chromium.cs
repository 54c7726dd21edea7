using System.Collections.Concurrent;
using Deque.AxeCore.Commons;
using Microsoft.Playwright;

namespace Minter.Tests.Portal.InBrowser;

/// <summary>The machine's own Chromium, which can reach only loopback.</summary>
public sealed class Chromium : IAsyncLifetime
{
    /// <summary>Loopback under a name that, like an address on a venue's LAN, is no secure context.</summary>
    public const string VenueHost = "venue.test";

    private IPlaywright _playwright = null!;
    private IBrowser _browser = null!;

    /// <summary>Script errors and breaches of the content security policy.</summary>
    public ConcurrentQueue<string> Faults { get; } = new();

    public async Task InitializeAsync()
    {
        Assertions.SetDefaultExpectTimeout((float)Eventually.Deadline.TotalMilliseconds);
        _playwright = await Playwright.CreateAsync();
        _browser = await _playwright.Chromium.LaunchAsync(
            new()
            {
                ExecutablePath = TestEnvironment.Chromium,
                Args =
                [
                    "--disable-gpu",
                    "--disable-quic",
                    "--no-first-run",
                    "--disable-background-networking",
                    "--disable-component-update",
                    "--disable-sync",
                    "--no-proxy-server",
                    $"--host-resolver-rules=MAP {VenueHost} 127.0.0.1, MAP localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                ],
            }
        );
    }

    /// <summary>A person's own browser, in Berlin, that answers every question with yes.</summary>
    public async Task<IPage> OpenAsync(string url, float scale = 1)
    {
        var context = await _browser.NewContextAsync(
            new()
            {
                BaseURL = url,
                Locale = "en-GB",
                TimezoneId = "Europe/Berlin",
                DeviceScaleFactor = scale,
            }
        );
        context.SetDefaultTimeout((float)Eventually.Deadline.TotalMilliseconds);
        var page = await context.NewPageAsync();
        page.Dialog += (_, dialog) => dialog.AcceptAsync();
        page.PageError += (_, error) => Faults.Enqueue(error);
        page.Console += (_, message) =>
        {
            if (message.Text.Contains("Content Security Policy", StringComparison.Ordinal))
            {
                Faults.Enqueue(message.Text);
            }
        };
        return page;
    }

    public async Task DisposeAsync()
    {
        await _browser.DisposeAsync();
        _playwright.Dispose();
    }
}

/// <summary>Gives each test a browser of its own, and fails it on any fault in a page.</summary>
public abstract class BrowserTest : IAsyncLifetime
{
    private const string FindViolations = """
        async () => (await axe.run({ resultTypes: ["violations"] })).violations
          .flatMap(rule => rule.nodes.map(node => `${rule.id}: ${node.html}`))
        """;

    private static readonly string Axe = new BundledAxeScriptProvider().GetScript();
    private static readonly string? Folder = Environment.GetEnvironmentVariable("MINTER_SCREENSHOTS");

    private readonly List<string> _violations = [];

    protected Chromium Chromium { get; } = new();

    public Task InitializeAsync() => Chromium.InitializeAsync();

    public async Task DisposeAsync()
    {
        await Chromium.DisposeAsync();
        Assert.Empty(Chromium.Faults);
        Assert.True(_violations.Count == 0, string.Join('\n', _violations));
    }

    protected static Task PressAsync(IPage page, string button) =>
        page.GetByRole(AriaRole.Button, new() { Name = button, Exact = true }).ClickAsync();

    protected static async Task SignInAsync(IPage page, string path)
    {
        await page.GotoAsync(path);
        await page.GetByLabel("Admin key").FillAsync(TestMinter.AdminKey);
        await PressAsync(page, "Sign in");
        await page.WaitForURLAsync(url => new Uri(url).AbsolutePath == path);
    }

    /// <summary>Fills the claim form that the page shows, and sends it.</summary>
    protected static async Task ClaimAsync(IPage page, string email, string code)
    {
        await page.GetByLabel("Email", new() { Exact = true }).FillAsync(email);
        await page.GetByLabel("Room code").FillAsync(code);
        await PressAsync(page, "Get my key");
    }

    /// <summary>Runs axe at phone and desktop width in both themes. Set MINTER_SCREENSHOTS to a folder to keep a picture of each.</summary>
    protected async Task CheckAsync(IPage page, string name, string? path = null)
    {
        Assert.True(path is null || await page.GotoAsync(path) is { Ok: true }, $"{path} did not open.");
        await page.WaitForLoadStateAsync();

        // Once for the four views: loading axe takes longer than running it.
        await page.EvaluateAsync($"() => {{ {Axe}\n}}");
        foreach (var (width, height) in new[] { (360, 740), (1280, 720) })
        {
            await page.SetViewportSizeAsync(width, height);
            foreach (var theme in new[] { ColorScheme.Light, ColorScheme.Dark })
            {
                var view = $"{name}-{width}-{theme}".ToLowerInvariant();
                await page.EmulateMediaAsync(new() { ColorScheme = theme });
                _violations.AddRange(
                    (await page.EvaluateAsync<string[]>(FindViolations)).Select(found => $"{view}: {found}")
                );
                if (await page.EvaluateAsync<int>("document.documentElement.scrollWidth") > width)
                {
                    _violations.Add($"{view}: wider than the screen");
                }

                if (Folder is not null)
                {
                    await page.ScreenshotAsync(new() { Path = Path.Combine(Folder, $"{view}.png"), FullPage = true });
                }
            }
        }
    }
}
