using System.Data.Common;
using System.Web;
using Npgsql;

namespace Minter.Ledger.Sql;

/// <summary>Reads <c>MINTER_POSTGRES</c>: a <c>postgres://</c> URL or an Npgsql connection string.</summary>
internal static class PostgresAddress
{
    private static readonly Dictionary<string, string> UrlOptions = new()
    {
        ["connect_timeout"] = "Timeout",
        ["application_name"] = "Application Name",
        ["sslrootcert"] = "Root Certificate",
        ["sslcert"] = "SSL Certificate",
        ["sslkey"] = "SSL Key",
        ["channel_binding"] = "Channel Binding",
        ["user"] = "Username",
    };

    public static NpgsqlConnectionStringBuilder Parse(string address)
    {
        var settings = new NpgsqlConnectionStringBuilder
        {
            Timeout = 5,
            MaxPoolSize = 30,
            GssEncryptionMode = GssEncryptionMode.Disable,
            ApplicationName = "minter",
        };
        try
        {
            if (address.Contains("://", StringComparison.Ordinal))
            {
                ApplyUrl(new Uri(address), settings);
            }
            else
            {
                var given = new DbConnectionStringBuilder { ConnectionString = address };
                foreach (string name in given.Keys)
                {
                    settings[name] = given[name];
                }
            }

            return settings.Host is { Length: > 0 } ? settings : throw new FormatException();
        }
        catch (Exception failure) when (failure is FormatException or ArgumentException)
        {
            // The cause may quote the password.
            throw new LedgerUnavailableException(
                "MINTER_POSTGRES is neither a URL such as postgres://user:password@host:5432/minter nor a "
                    + "connection string such as Host=…;Database=…."
            );
        }
    }

    private static void ApplyUrl(Uri url, NpgsqlConnectionStringBuilder settings)
    {
        if (url.Scheme is not ("postgres" or "postgresql"))
        {
            throw new FormatException();
        }

        var user = url.UserInfo.Split(':', 2);
        settings.Host = url.IdnHost;
        settings.Port = url.Port > 0 ? url.Port : NpgsqlConnection.DefaultPort;
        settings.Username = user[0].Length > 0 ? Uri.UnescapeDataString(user[0]) : null;
        settings.Password = user.Length > 1 ? Uri.UnescapeDataString(user[1]) : null;
        settings.Database = url.AbsolutePath.Length > 1 ? Uri.UnescapeDataString(url.AbsolutePath[1..]) : null;
        var query = HttpUtility.ParseQueryString(url.Query);
        foreach (var name in query.AllKeys.OfType<string>())
        {
            settings[UrlOptions.GetValueOrDefault(name, name)] =
                name == "sslmode" ? query[name]?.Replace("-", "", StringComparison.Ordinal) : query[name];
        }
    }
}
