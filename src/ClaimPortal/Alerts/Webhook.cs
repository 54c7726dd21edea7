using System.Globalization;
using System.Net.Http.Headers;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Minter.Ledger.Alerts;
using Minter.Ledger.Networking;

namespace Minter.ClaimPortal.Alerts;

/// <summary>Posts to <c>MINTER_WEBHOOK_URL</c>, signed as Standard Webhooks says. The address is a secret too, and never shown.</summary>
internal sealed class Webhook : IDisposable
{
    private const string SecretPrefix = "whsec_";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);

    private readonly HttpMessageInvoker _client;
    private readonly TimeProvider _time;
    private readonly Uri? _url;
    private readonly byte[]? _key;

    public Webhook(PortalOptions options, Outbound outbound, TimeProvider time)
    {
        _time = time;
        _client = new(outbound.Handler(mayUseSystemProxy: true));
        var url = options.Variable("MINTER_WEBHOOK_URL");
        var secret = options.Variable("MINTER_WEBHOOK_SECRET");
        _key = secret is null ? null : KeyOf(secret);
        Problem =
            url is null ? null
            : !Uri.TryCreate(url, UriKind.Absolute, out _url) || _url.Scheme is not ("http" or "https")
                ? "No alert is sent: MINTER_WEBHOOK_URL is not an address that starts with https:// or http://."
            : secret is not null && _key is null
                ? $"No alert is sent: what follows {SecretPrefix} in MINTER_WEBHOOK_SECRET is not base64."
            : null;
    }

    public bool IsSet => _url is not null && Problem is null;

    public string? Problem { get; }

    /// <summary>Gives why the alert did not arrive, or null.</summary>
    public async Task<string?> SendAsync(AlertRow alert)
    {
        // Slack reads these three as markup, so unescaped, a workshop's name could notify a whole channel.
        var text = new StringBuilder(alert.Text)
            .Replace("&", "&amp;")
            .Replace("<", "&lt;")
            .Replace(">", "&gt;")
            .ToString();
        var body = JsonSerializer.Serialize(
            new
            {
                type = alert.Type,
                timestamp = alert.At.UtcDateTime,
                workshop = alert.Workshop,
                text,
            }
        );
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
        if (_key is not null)
        {
            var signature = HMACSHA256.HashData(_key, Encoding.UTF8.GetBytes($"{alert.Id}.{sentAt}.{body}"));
            request.Headers.Add("webhook-signature", $"v1,{Convert.ToBase64String(signature)}");
        }

        using var deadline = new CancellationTokenSource(Patience, _time);
        try
        {
            using var response = await _client.SendAsync(request, deadline.Token);
            return response.IsSuccessStatusCode ? null : $"It answered with status {(int)response.StatusCode}.";
        }
        catch (HttpRequestException failure)
        {
            return $"Minter could not reach it{ConnectFailure.Because(failure)}";
        }
        catch (OperationCanceledException)
        {
            return $"It did not answer within {Patience.TotalSeconds} s.";
        }
    }

    public void Dispose() => _client.Dispose();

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
