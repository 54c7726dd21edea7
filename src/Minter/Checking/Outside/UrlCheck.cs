using System.Net;
using System.Net.Http.Headers;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Text.RegularExpressions;
using Minter.Commands;
using Minter.Ledger.Networking;
using Minter.Ledger.Refusals;

namespace Minter.Checking.Outside;

/// <summary>Tries a running Minter as attendees reach it. It has no key, so it can spend nothing.</summary>
internal sealed partial class UrlCheck : IDisposable
{
    private const int LargestBody = 32 << 20;
    private const int LongestPage = 4 << 20;

    private readonly string _url;
    private readonly Terminal _terminal;
    private readonly HttpClient _http;
    private DateTime? _certificateEnd;
    private bool? _cameByFunnel;
    private bool _losesRay;
    private int _errors;
    private int _warnings;

    private UrlCheck(string url, Terminal terminal)
    {
        var outbound = terminal.ReadOutbound();
        var handler = outbound.Handler();
        handler.ConnectTimeout = TimeSpan.FromSeconds(15);

        // A balancer may keep a visitor on one node by a cookie.
        handler.UseCookies = true;

        // As SDKs do. A proxy that compresses a stream holds it back.
        handler.AutomaticDecompression = DecompressionMethods.All;
        handler.SslOptions.RemoteCertificateValidationCallback = (sender, certificate, chain, errors) =>
        {
            _certificateEnd = (certificate as X509Certificate2)?.NotAfter.ToUniversalTime();
            return outbound.Authorities.Validate(sender, certificate, chain, errors);
        };
        _url = url;
        _terminal = terminal;
        _http = new(handler)
        {
            Timeout = TimeSpan.FromMinutes(5),
            MaxResponseContentBufferSize = LongestPage,
            DefaultRequestHeaders = { UserAgent = { new("minter", null) } },
        };
    }

    /// <param name="typed">The public address, or that of a page or the API under it.</param>
    public static async Task<int> RunAsync(string typed, Terminal terminal)
    {
        if (
            !Uri.TryCreate(
                typed.Contains("://", StringComparison.Ordinal) ? typed : $"https://{typed}",
                UriKind.Absolute,
                out var url
            ) || url.Scheme is not ("http" or "https")
        )
        {
            throw new CommandException("--url is not an address such as https://keys.example.org.");
        }

        using var check = new UrlCheck(
            $"{url.Scheme}://{url.Authority}{OwnPath().Replace(url.AbsolutePath, "")}",
            terminal
        );
        await terminal.Out.WriteLineAsync(check._url);
        if (await check.TryAsync("Reach", check.ReachAsync))
        {
            await check.TryAsync("Address", check.CompareAddressAsync);
            await check.TryAsync("SDKs", check.CallAsSdksAsync);
            await check.TryAsync("Streams", check.StreamAsync);
            await check.TryAsync("Uploads", check.UploadAsync);
            if (check._losesRay)
            {
                await check.TryAsync("Errors", () => Task.FromResult(Finding.Warning(Advice.Ray)));
            }

            if (
                url.Host.TrimEnd('.').EndsWith(".ts.net", StringComparison.Ordinal)
                && check._cameByFunnel is { } cameByIt
            )
            {
                await check.TryAsync("Funnel", () => Task.FromResult(OfFunnel(cameByIt)));
            }
        }

        await terminal.Out.WriteLineAsync(
            "Checked from this machine, and nothing was spent: "
                + $"{Counted.Of(check._errors, "error")}, {Counted.Of(check._warnings, "warning")}."
        );
        return check._errors > 0 ? ExitCodes.Failed : 0;
    }

    public void Dispose() => _http.Dispose();

    private async Task<bool> TryAsync(string topic, Func<Task<Finding>> step)
    {
        Finding finding;
        try
        {
            finding = await step();
        }
        catch (Exception failure)
            when (failure is HttpRequestException or IOException or OperationCanceledException or InvalidDataException)
        {
            finding = Finding.Error(
                $"The request failed{ConnectFailure.Because(failure)} "
                    + (
                        topic == "Uploads"
                            ? $"A proxy may have cut it off. {Advice.Body}"
                            : "Check the name's DNS record, the firewall, and that the proxy or tunnel runs."
                    )
            );
        }

        _errors += finding.Level == "error" ? 1 : 0;
        _warnings += finding.Level == "warning" ? 1 : 0;
        await _terminal.Out.WriteLineAsync($"  {topic.PadRight(9)} {finding.Level}: {finding.Text}");
        return finding.Level != "error";
    }

    private async Task<Finding> ReachAsync()
    {
        using var response = await _http.GetAsync($"{_url}/readyz");
        return (await response.Content.ReadAsStringAsync(), response.Headers.Location) switch
        {
            (_, { } target) => Finding.Error(
                $"It redirects to {new Uri(new(_url), target).GetLeftPart(UriPartial.Path)}. "
                    + "SDKs need the final address, with no sign-in before it."
            ),
            ("not ready\n", _) => Finding.Error(
                "Minter answers, and cannot serve calls. Its log and its dashboard say why."
            ),
            (not "ok\n", _) when response.StatusCode == HttpStatusCode.Forbidden => Finding.Error(
                $"What answers, with status 403, is not Minter. {Advice.Bots} {Advice.Route}"
            ),
            (not "ok\n", _) => Finding.Error(
                $"What answers, with status {(int)response.StatusCode}, is not Minter. {Advice.Route}"
            ),
            _ when _certificateEnd is null => new Uri(_url).IsLoopback
                ? Finding.Good("Minter is ready, on this machine alone.")
                : Finding.Warning(
                    "Minter is ready, but on plain http, where anyone on the network can read the keys. Put TLS before it."
                ),
            _ when _certificateEnd < _terminal.Time.GetUtcNow().UtcDateTime.AddDays(2) => Finding.Warning(
                $"The certificate is trusted, and ends at {_certificateEnd:u}. See that it is renewed."
            ),
            _ => Finding.Good($"Minter is ready, with a trusted certificate until {_certificateEnd:yyyy-MM-dd}."),
        };
    }

    private async Task<Finding> CompareAddressAsync()
    {
        using var response = await _http.GetAsync($"{_url}/");
        var given = WebUtility.HtmlDecode(
            GivenAddress().Match(await response.Content.ReadAsStringAsync()).Groups[1].Value
        );
        return given is ""
                ? Finding.Error(
                    $"The home page, with status {(int)response.StatusCode}, is not Minter's. {Advice.Route}"
                )
            : given == _url ? Finding.Good("The pages give attendees this address.")
            : Finding.Error(
                $"The pages give attendees {given}. Set MINTER_PUBLIC_URL={_url}, or set the address on the dashboard."
            );
    }

    /// <summary>Minter refuses each call for want of a key. Any other answer is from something before it.</summary>
    private async Task<Finding> CallAsSdksAsync()
    {
        List<(string Name, int? Status)> stopped = [];
        foreach (var call in SdkCall.All)
        {
            try
            {
                using var request = call.To(_url);
                using var response = await _http.SendAsync(request);
                var body = await response.Content.ReadAsByteArrayAsync();
                if (!Encoding.UTF8.GetString(body).Contains(RefusalCodes.InvalidApiKey, StringComparison.Ordinal))
                {
                    stopped.Add((call.Name, (int)response.StatusCode));
                }
            }
            catch (HttpRequestException)
            {
                stopped.Add((call.Name, null));
            }
        }

        var answers = stopped
            .GroupBy(call => call.Status, call => call.Name)
            .Select(names =>
                $"{(names.Key is { } status ? $"Status {status}" : "No answer")} for {string.Join(", ", names)}."
            );
        return stopped is [] ? Finding.Good("Calls with the SDKs' user agents reach Minter, and its errors come back.")
            : stopped.All(call => call.Status == 401)
                ? Finding.Error($"A proxy replaces Minter's errors, or wants a sign-in of its own. {Advice.Errors}")
            : Finding.Error(
                $"Something before Minter stops attendees' SDKs. {string.Join(' ', answers)} "
                    + (stopped.All(call => call.Status is 404 or 405) ? Advice.Route : Advice.Bots)
            );
    }

    /// <summary>The stream takes four seconds. Where its end comes together with its start, something has held it back.</summary>
    private async Task<Finding> StreamAsync()
    {
        using var response = await ProbeAsync([]);
        var start = await StartOfAsync(response);
        return !start.StartsWith("data: {\"bytes\"", StringComparison.Ordinal) ? NotTheProbe(response)
            : start.Contains("[DONE]", StringComparison.Ordinal)
                ? Finding.Error(
                    $"A stream arrives all at once, so answers seem to hang and long ones time out. {Advice.Buffering}"
                )
            : Finding.Good("Events arrive as they are sent.");
    }

    private async Task<Finding> UploadAsync()
    {
        using var response = await ProbeAsync(new byte[LargestBody]);
        return response.StatusCode == HttpStatusCode.RequestEntityTooLarge
                ? Finding.Error($"A proxy refuses a 32 MB request, so long prompts and images fail. {Advice.Body}")
            : (await StartOfAsync(response)).StartsWith($"data: {{\"bytes\":{LargestBody}}}", StringComparison.Ordinal)
                ? Finding.Good("A 32 MB request arrives whole.")
            : NotTheProbe(response);
    }

    /// <summary>Within a tailnet the name leads straight to the machine, even while Funnel is off.</summary>
    private static Finding OfFunnel(bool cameByIt) =>
        cameByIt
            ? Finding.Good("The requests came through Tailscale Funnel, as attendees' will.")
            : Finding.Warning(
                "The requests did not come through Tailscale Funnel, so they show nothing of what attendees get. "
                    + "Run this again on a machine that is not in your tailnet."
            );

    private static Finding NotTheProbe(HttpResponseMessage response) =>
        Finding.Error(
            $"POST /v1/probe was answered with status {(int)response.StatusCode}. "
                + (
                    response.Headers.Contains("x-minter-request-id")
                        ? "That Minter is busy, or older than this one."
                        : Advice.Route
                )
        );

    private static async Task<string> StartOfAsync(HttpResponseMessage response)
    {
        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        var stream = await response.Content.ReadAsStreamAsync(deadline.Token);
        var buffer = new byte[4096];

        // What has come already is there at once. Stopping at the first read would miss an end that came in a second piece.
        var length = await stream.ReadAsync(buffer, deadline.Token);
        await Task.Delay(TimeSpan.FromMilliseconds(300), deadline.Token);
        length += await stream.ReadAsync(buffer.AsMemory(length), deadline.Token);
        return Encoding.UTF8.GetString(buffer, 0, length);
    }

    private async Task<HttpResponseMessage> ProbeAsync(byte[] body)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, $"{_url}/v1/probe")
        {
            Content = new ByteArrayContent(body)
            {
                Headers = { ContentType = new MediaTypeHeaderValue("application/octet-stream") },
            },
            Headers = { ExpectContinue = body.Length > 0 },
        };
        var response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        if (response.IsSuccessStatusCode)
        {
            _cameByFunnel = response.Headers.Contains("x-minter-funnel");
            _losesRay =
                response.Headers.Contains("CF-Ray")
                && response.Headers.TryGetValues("x-minter-cloudflare", out var seen)
                && seen.Contains("false");
        }

        return response;
    }

    [GeneratedRegex("(/v1|/admin(/.*)?|/w/.*)?/*$")]
    private static partial Regex OwnPath();

    [GeneratedRegex("<body [^>]*data-address=\"([^\"]*)\"")]
    private static partial Regex GivenAddress();

    private sealed record Finding(string Level, string Text)
    {
        public static Finding Good(string text) => new("ok", text);

        public static Finding Warning(string text) => new("warning", text);

        public static Finding Error(string text) => new("error", text);
    }

    private static class Advice
    {
        public const string Route =
            "Have the proxy pass every path to Minter's port, and put any path of its own in MINTER_PUBLIC_URL.";
        public const string Bots =
            "In Cloudflare, turn off \"Block AI bots\" and \"Bot Fight Mode\" under Security. Elsewhere, look for a rule on user agents.";
        public const string Errors =
            "Have it pass errors on as they are, with no sign-in: in nginx `proxy_intercept_errors off` and `auth_basic off`.";
        public const string Ray =
            "Cloudflare's header CF-Ray does not reach Minter, so Cloudflare will hide the words of errors. Have the proxy pass it on.";
        public const string Body = "In nginx set `client_max_body_size 32m`.";
        public const string Buffering =
            "Turn the proxy's buffering and compression off: in nginx `proxy_buffering off`. A tunnel must support server-sent events.";
    }
}
