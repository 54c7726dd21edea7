using System.Globalization;
using System.Net.Http.Headers;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Minter.ClaimPortal.Operations;
using Minter.Ledger.Alerts;
using Minter.Ledger.Networking;

namespace Minter.ClaimPortal.Alerts;

/// <param name="MayBeTheAlerts">False where the webhook is away or busy, and so would not take another alert either.</param>
internal sealed record WebhookFailure(DeliveryFailure Delivery, bool MayBeTheAlerts);

/// <summary>Posts to <c>MINTER_WEBHOOK_URL</c>, signed as Standard Webhooks says. The address is a secret too, and never shown.</summary>
internal sealed class Webhook : IDisposable
{
    private const string SecretPrefix = "whsec_";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);

    private readonly HttpMessageInvoker _client;
    private readonly TimeProvider _time;
    private readonly Uri? _url;
    private readonly AuthenticationHeaderValue? _login;
    private readonly WebhookFormat? _format;
    private readonly byte[]? _key;

    public Webhook(PortalOptions options, Outbound outbound, TimeProvider time)
    {
        _time = time;
        _client = new(outbound.Handler(mayUseSystemProxy: true));
        var url = options.Variable("MINTER_WEBHOOK_URL");
        var secret = options.Variable("MINTER_WEBHOOK_SECRET");
        var format = options.Variable("MINTER_WEBHOOK_FORMAT");
        _key = secret is null ? null : KeyOf(secret);
        if (url is null)
        {
            return;
        }

        if (!Uri.TryCreate(url, UriKind.Absolute, out var address) || address.Scheme is not ("http" or "https"))
        {
            Problem = "No alert is sent: MINTER_WEBHOOK_URL is not an address that starts with https:// or http://.";
            return;
        }

        _url = new(address.GetComponents(UriComponents.HttpRequestUrl, UriFormat.UriEscaped));
        _login = LoginOf(address);
        _format = format is null ? WebhookFormat.Of(address) : WebhookFormat.Named(format);
        Problem =
            _format is null ? $"No alert is sent: {Unknown(format!)}"
            : secret is not null && _key is null
                ? $"No alert is sent: what follows {SecretPrefix} in MINTER_WEBHOOK_SECRET is not base64."
            : null;
    }

    public bool IsSet => _url is not null && Problem is null;

    public string? Problem { get; }

    /// <summary>Gives why the alert did not arrive, or null.</summary>
    public async Task<WebhookFailure?> SendAsync(AlertRow alert, string text, string? link)
    {
        var body = JsonSerializer.Serialize(_format!.BodyOf(alert, text, link));
        var sentAt = _time.GetUtcNow().ToUnixTimeSeconds().ToString(CultureInfo.InvariantCulture);
        using var request = new HttpRequestMessage(HttpMethod.Post, _url)
        {
            Content = new StringContent(body, new MediaTypeHeaderValue("application/json")),
            Headers =
            {
                { "webhook-id", alert.Id },
                { "webhook-timestamp", sentAt },
                { "User-Agent", "minter" },
            },
        };
        request.Headers.Authorization = _login;
        if (_key is not null)
        {
            var signature = HMACSHA256.HashData(_key, Encoding.UTF8.GetBytes($"{alert.Id}.{sentAt}.{body}"));
            request.Headers.Add("webhook-signature", $"v1,{Convert.ToBase64String(signature)}");
        }

        using var deadline = new CancellationTokenSource(Patience, _time);
        try
        {
            using var response = await _client.SendAsync(request, deadline.Token);
            return response.IsSuccessStatusCode ? null : FailureOf(response);
        }
        catch (HttpRequestException failure)
        {
            return new(new($"Minter could not reach it{ConnectFailure.Because(failure)}"), MayBeTheAlerts: false);
        }
        catch (OperationCanceledException)
        {
            return new(new($"It did not answer within {Patience.TotalSeconds} s."), MayBeTheAlerts: false);
        }
    }

    public void Dispose() => _client.Dispose();

    private WebhookFailure FailureOf(HttpResponseMessage response)
    {
        var status = (int)response.StatusCode;
        var isFinal = status is 400 or 413 or 415 or 422;
        var hint = isFinal ? $" Minter writes for {_format!.Name}; MINTER_WEBHOOK_FORMAT names another service." : "";
        var asked = response.Headers.RetryAfter;
        return new(
            new($"It answered with status {status}.{hint}", isFinal, asked?.Delta ?? (asked?.Date - _time.GetUtcNow())),
            MayBeTheAlerts: status is not (408 or 429 or 502 or 503 or 504)
        );
    }

    private static AuthenticationHeaderValue? LoginOf(Uri url)
    {
        var login = url.UserInfo.Contains(':', StringComparison.Ordinal) ? url.UserInfo : $"{url.UserInfo}:";
        return url.UserInfo is ""
            ? null
            : new("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes(Uri.UnescapeDataString(login))));
    }

    /// <summary>Only a short word is quoted, since a secret may have been put into the wrong variable.</summary>
    private static string Unknown(string format)
    {
        var isWord =
            format.Length <= 20 && format.All(letter => char.IsLetterOrDigit(letter) || letter is '-' or '_' or ' ');
        var names = string.Join(", ", WebhookFormat.All.Select(known => known.Name));
        return $"MINTER_WEBHOOK_FORMAT {(isWord ? $"is “{format}”, and " : "")}must be one of {names}.";
    }

    /// <summary>Standard Webhooks gives secrets in base64. Other text is used as it is, but gives null after the prefix.</summary>
    private static byte[]? KeyOf(string secret)
    {
        var hasPrefix = secret.StartsWith(SecretPrefix, StringComparison.Ordinal);
        var key = new byte[secret.Length];
        return Convert.TryFromBase64String(hasPrefix ? secret[SecretPrefix.Length..] : secret, key, out var length)
                ? key[..length]
            : hasPrefix ? null
            : Encoding.UTF8.GetBytes(secret);
    }
}
