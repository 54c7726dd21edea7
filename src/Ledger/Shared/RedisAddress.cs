using System.Globalization;
using StackExchange.Redis;

namespace Minter.Ledger.Shared;

/// <summary>Reads <c>MINTER_REDIS</c>: a <c>redis://</c> or <c>rediss://</c> URL, or a StackExchange.Redis connection string.</summary>
internal static class RedisAddress
{
    public static ConfigurationOptions Parse(string address)
    {
        try
        {
            var options = address.Contains("://", StringComparison.Ordinal)
                ? FromUrl(new Uri(address))
                : ConfigurationOptions.Parse(address);
            // Unless the address says otherwise, a caller has its 503 within two seconds.
            if (!address.Contains("asyncTimeout", StringComparison.OrdinalIgnoreCase))
            {
                options.AsyncTimeout = 1500;
            }

            return options.EndPoints.Count > 0 ? options : throw new FormatException();
        }
        catch (Exception failure) when (failure is FormatException or ArgumentException or OverflowException)
        {
            // The cause may quote the password.
            throw new LedgerUnavailableException(
                "MINTER_REDIS is neither a URL such as redis://:password@host:6379/0 nor a connection string such as host:6379,password=…."
            );
        }
    }

    private static ConfigurationOptions FromUrl(Uri url)
    {
        if (url.Scheme is not ("redis" or "rediss"))
        {
            throw new FormatException();
        }

        var user = url.UserInfo.Split(':', 2);
        return new()
        {
            EndPoints = { { url.IdnHost, url.Port > 0 ? url.Port : 6379 } },
            Ssl = url.Scheme == "rediss",
            User = user is [{ Length: > 0 } name, _] ? Uri.UnescapeDataString(name) : null,
            Password = user[^1].Length > 0 ? Uri.UnescapeDataString(user[^1]) : null,
            DefaultDatabase =
                url.AbsolutePath.Length > 1 ? int.Parse(url.AbsolutePath[1..], CultureInfo.InvariantCulture) : null,
        };
    }
}
