using System.Globalization;
using System.Net.Security;
using Minter.Ledger.Networking;
using StackExchange.Redis;

namespace Minter.Ledger.Shared;

/// <summary>Reads <c>MINTER_REDIS</c>: a <c>redis://</c> or <c>rediss://</c> URL, or a StackExchange.Redis connection string.</summary>
/// <param name="Authorities">From the address itself, if it names a file.</param>
/// <param name="Overlooked">What the address allows to be wrong with the server's certificate.</param>
internal sealed record RedisAddress(
    ConfigurationOptions Options,
    Authorities? Authorities = null,
    SslPolicyErrors Overlooked = SslPolicyErrors.None
)
{
    /// <summary>Unless the address says otherwise, a caller has its 503 within two seconds.</summary>
    private const int UsualTimeoutMs = 1500;

    public static RedisAddress Parse(string address)
    {
        try
        {
            var parsed = StoreUrl.Parse(address) is { } url
                ? FromUrl(url)
                : new(ConfigurationOptions.Parse($"asyncTimeout={UsualTimeoutMs},{address}"));
            return parsed.Options.EndPoints.Count > 0 ? parsed : throw new FormatException();
        }
        catch (Exception failure) when (failure is FormatException or ArgumentException or OverflowException)
        {
            // The cause may quote the password.
            throw new LedgerUnavailableException(
                "MINTER_REDIS is neither a URL such as redis://:password@host:6379/0 nor a connection string such as host:6379,password=…."
            );
        }
    }

    private static RedisAddress FromUrl(StoreUrl url)
    {
        var options = new ConfigurationOptions
        {
            Ssl = url.Scheme switch
            {
                "redis" or "valkey" => false,
                "rediss" or "valkeys" or "redis+tls" or "redis+ssl" => true,
                _ => throw new FormatException(),
            },
            User = url.User is "" ? null : url.User,
            Password = url.Secret is "" ? null : url.Secret,
            DefaultDatabase = url.Path is "" ? null : int.Parse(url.Path, CultureInfo.InvariantCulture),
            AsyncTimeout = UsualTimeoutMs,
        };
        foreach (var (host, port) in url.Hosts)
        {
            options.EndPoints.Add(host, port ?? 6379);
        }

        return url.Options.Aggregate(new RedisAddress(options), With);
    }

    /// <summary>Options of other clients that have no bearing here are passed over.</summary>
    private static RedisAddress With(RedisAddress address, (string Name, string Value) option)
    {
        var options = address.Options;
        var value = option.Value;
        switch (option.Name, value.ToLowerInvariant())
        {
            case
            ("ssl_cert_reqs", "none" or "cert_none" or "0")
            or
            ("skip_verify", "true")
            or ("insecure", "" or "true"):
                return address with
                {
                    Overlooked =
                        SslPolicyErrors.RemoteCertificateChainErrors | SslPolicyErrors.RemoteCertificateNameMismatch,
                };
            case ("ssl_check_hostname", "false"):
                return address with { Overlooked = address.Overlooked | SslPolicyErrors.RemoteCertificateNameMismatch };
            case ("ssl_ca_certs", _):
                return address with
                {
                    Authorities = Authorities.Load(value)
                        ?? throw new LedgerUnavailableException(
                            "The file that ssl_ca_certs names in MINTER_REDIS has no certificate that can be read."
                        ),
                };
            case ("ssl" or "tls", "true" or "1"):
                options.Ssl = true;
                break;
            case ("db", _):
                options.DefaultDatabase = int.Parse(value, CultureInfo.InvariantCulture);
                break;
            case ("username", _):
                options.User = value;
                break;
            case ("password", _):
                options.Password = value;
                break;
        }

        return address;
    }
}
