using System.Net;
using System.Text.RegularExpressions;
using AngleSharp.Dom;
using AngleSharp.Html.Dom;
using AngleSharp.Html.Parser;

namespace Minter.Tests.Portal.Harness;

/// <summary>A browser without scripts: it keeps cookies, follows redirects and refreshes, and sends forms as they were served.</summary>
internal sealed class Visitor(string url, CookieContainer cookies) : IDisposable
{
    private readonly HttpClient _client = new(
        new SocketsHttpHandler
        {
            UseProxy = false,
            AllowAutoRedirect = false,
            CookieContainer = cookies,
        }
    )
    {
        Timeout = Eventually.Deadline,
    };

    private string _shownReading = "none";

    public Visitor(string url)
        : this(url, new()) { }

    /// <summary>Cookies ignore the port, so this can move to another node.</summary>
    public string Url { get; set; } = url;

    public Task<Seen> OpenAsync(string path) => SendAsync(new(HttpMethod.Get, new Uri(new(Url), path)));

    /// <summary>As a page's script does when its time has come.</summary>
    public async Task<Seen> PollAsync(string path)
    {
        const string Header = "Minter-Poll";
        var seen = await SendAsync(
            new(HttpMethod.Get, new Uri(new(Url), path)) { Headers = { { Header, _shownReading } } }
        );
        _shownReading = seen.Response.Header(Header) ?? _shownReading;
        return seen;
    }

    public Task<Seen> PostAsync(string path, IEnumerable<KeyValuePair<string, string>> fields) =>
        SendAsync(new(HttpMethod.Post, new Uri(new(Url), path)) { Content = new FormUrlEncodedContent(fields) });

    /// <summary>Presses the button with this text, after typing <paramref name="typed"/> into its form.</summary>
    public Task<Seen> PressAsync(Seen page, string label, params (string Name, string Value)[] typed)
    {
        var button = page.Document.QuerySelectorAll<IHtmlButtonElement>("form button")
            .FirstOrDefault(found => found.TextContent.Trim() == label)
            ?? throw new InvalidOperationException($"No button \"{label}\" in: {page.Text}");
        var fields = button
            .Form!.QuerySelectorAll<IHtmlInputElement>("input")
            .Where(input => input.Type != "checkbox" || input.IsChecked)
            .Select(input => KeyValuePair.Create(input.Name!, input.Value))
            .ToList();

        // What is typed for a name that several fields have goes into them in their order.
        var pressed = button.Name is { Length: > 0 } ? typed.Prepend((button.Name, button.Value)) : typed;
        foreach (var values in pressed.GroupBy(field => field.Item1, field => field.Item2))
        {
            var untouched = fields.Where(field => field.Key == values.Key).Skip(values.Count()).ToList();
            fields.RemoveAll(field => field.Key == values.Key);
            fields.AddRange([.. values.Select(value => KeyValuePair.Create(values.Key, value)), .. untouched]);
        }

        return PostAsync(button.Form!.GetAttribute("action")!, fields);
    }

    public async Task<Seen> PressAsync(string path, string label, params (string Name, string Value)[] typed) =>
        await PressAsync(await OpenAsync(path), label, typed);

    /// <summary>Also answers yes, if the page then asks.</summary>
    public async Task<Seen> PressAndAgreeAsync(Seen page, string label) =>
        await PressAsync(page, label) is var answer && answer.Of("#feedback button.danger") is { } yes
            ? await PressAsync(answer, yes)
            : answer;

    /// <summary>Another browser, with the cookies that this one has now.</summary>
    public Visitor CopyFor(string nodeUrl)
    {
        var copied = new CookieContainer();
        foreach (var cookie in cookies.GetAllCookies().Cast<Cookie>())
        {
            copied.Add(new Cookie(cookie.Name, cookie.Value, cookie.Path, cookie.Domain));
        }

        return new(nodeUrl, copied);
    }

    public void Dispose() => _client.Dispose();

    private async Task<Seen> SendAsync(HttpRequestMessage request)
    {
        using (request)
        {
            var response = await _client.SendAsync(request);
            return
                (response.Headers.Location?.OriginalString ?? response.Header("Refresh")?["0; url=".Length..])
                    is { } next
                ? await SendAsync(new(HttpMethod.Get, new Uri(request.RequestUri!, next)))
                : new(request.RequestUri!.AbsolutePath, response, await response.Content.ReadAsStringAsync());
        }
    }
}

/// <summary>The page that a visit ended on.</summary>
internal sealed partial class Seen(string path, HttpResponseMessage response, string html)
{
    public string Path => path;

    public HttpResponseMessage Response => response;

    public HttpStatusCode Status => response.StatusCode;

    public string Html => html;

    public IHtmlDocument Document => field ??= new HtmlParser().ParseDocument(html);

    public string Text => Of("body")!;

    /// <summary>The attendee's key, where the page shows one.</summary>
    public string? Key => Of("#api-key");

    /// <summary>What an organizer's page says of the form before it.</summary>
    public string Feedback => string.Join(" ", All("#feedback p"));

    public string? ValueOf(string field) =>
        Document.QuerySelector($"input[name='{field}']:not([type=hidden])")?.GetAttribute("value");

    public string? Of(string selector) => All(selector).FirstOrDefault();

    public List<string> All(string selector) =>
        [.. Document.QuerySelectorAll(selector).Select(element => Spaces().Replace(element.TextContent, " ").Trim())];

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();
}
