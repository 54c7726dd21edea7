using System.Data.Common;
using System.Text.RegularExpressions;
using Minter.Ledger.Networking;
using Npgsql;

namespace Minter.Ledger.Sql;

/// <summary>Reads <c>MINTER_POSTGRES</c>: a <c>postgres://</c> URL, or a connection string of Npgsql's or libpq's.</summary>
internal static partial class PostgresAddress
{
    private const int DefaultPoolSize = 30;

    /// <summary>As libpq, JDBC and Prisma name them.</summary>
    private static readonly Dictionary<string, string> OtherNames = new()
    {
        ["connect_timeout"] = "Timeout",
        ["application_name"] = "Application Name",
        ["sslrootcert"] = "Root Certificate",
        ["sslcert"] = "SSL Certificate",
        ["sslkey"] = "SSL Key",
        ["channel_binding"] = "Channel Binding",
        ["user"] = "Username",
        ["dbname"] = "Database",
        ["schema"] = "Search Path",
        ["currentschema"] = "Search Path",
        ["target_session_attrs"] = "Target Session Attributes",
        ["gssencmode"] = "GSS Encryption Mode",
    };

    /// <summary>As Prisma, pgx, Rails, Ecto, HikariCP and others name the size of a pool.</summary>
    private static readonly string[] PoolSizeNames =
    [
        "connection_limit",
        "pool_max_conns",
        "pool",
        "pool_size",
        "max_pool_size",
        "maxpoolsize",
        "maximumpoolsize",
        "max_connections",
        "max",
    ];

    /// <summary>They tune other clients' pools and caches. Minter works behind a pooler without being told.</summary>
    private static readonly string[] PassedOver =
    [
        "pgbouncer",
        "pool_timeout",
        "statement_cache_size",
        "prepared_statements",
        "preparethreshold",
        "supa",
        "uselibpqcompat",
        "keepalives",
        "keepalives_idle",
        "keepalives_interval",
        "keepalives_count",
        "client_encoding",
        "fallback_application_name",
    ];

    public static NpgsqlConnectionStringBuilder Parse(string address)
    {
        var settings = new NpgsqlConnectionStringBuilder
        {
            Timeout = 5,
            MaxPoolSize = DefaultPoolSize,
            GssEncryptionMode = GssEncryptionMode.Disable,
            ApplicationName = "minter",
        };
        try
        {
            foreach (var (name, value) in OptionsIn(address))
            {
                Set(settings, name, value);
            }

            // Some clients write 0 for no limit.
            settings.MaxPoolSize =
                settings.MaxPoolSize == 0 ? DefaultPoolSize : Math.Max(settings.MaxPoolSize, PostgresPool.SmallestSize);
            settings.MinPoolSize = Math.Min(settings.MinPoolSize, settings.MaxPoolSize);
            return settings.Host is { Length: > 0 } ? settings : throw new FormatException();
        }
        catch (Exception failure) when (failure is FormatException or ArgumentException or OverflowException)
        {
            // The cause may quote the password.
            throw new LedgerUnavailableException(
                "MINTER_POSTGRES is neither a URL such as postgres://user:password@host:5432/minter nor a "
                    + "connection string such as Host=…;Database=…."
            );
        }
    }

    private static IEnumerable<(string Name, string Value)> OptionsIn(string address)
    {
        if (StoreUrl.Parse(address) is { } url)
        {
            return url.Scheme.Split('+')[0] is "postgres" or "postgresql"
                ? [.. PartsOf(url).Where(part => part.Value is not ""), .. url.Options]
                : throw new FormatException();
        }

        if (LibpqWords().Match(address) is { Success: true, Groups: var words })
        {
            return words["name"]
                .Captures.Zip(words["value"].Captures, (name, value) =>
                    (name.Value, Regex.Replace(value.Value, @"\\(.)", "$1"))
                );
        }

        var given = new DbConnectionStringBuilder { ConnectionString = address };
        return given.Keys.Cast<string>().Select(name => (name, (string)given[name]));
    }

    private static (string Name, string Value)[] PartsOf(StoreUrl url) =>
        [
            (
                "host",
                url.Hosts is [var only]
                    ? only.Name
                    : string.Join(
                        ',',
                        url.Hosts.Select(host => $"{host.Name}:{host.Port ?? NpgsqlConnection.DefaultPort}")
                    )
            ),
            ("port", url.Hosts is [var one] ? $"{one.Port}" : ""),
            ("username", url.User ?? url.Secret ?? ""),
            ("password", url.User is null ? "" : url.Secret!),
            ("database", url.Path),
        ];

    private static void Set(NpgsqlConnectionStringBuilder settings, string name, string value)
    {
        var (known, given) = (name, value) switch
        {
            ("sslmode", "no-verify") or ("ssl", "true" or "1" or "require") => ("SSL Mode", "Require"),
            ("ssl", "false" or "0") => ("SSL Mode", "Disable"),
            ("sslrootcert", "system") or ("sslaccept", "strict") => ("SSL Mode", "VerifyFull"),
            ("sslmode", _) => ("SSL Mode", value.Replace("-", "", StringComparison.Ordinal)),
            _ when PoolSizeNames.Contains(name) => ("Maximum Pool Size", value),
            _ => (OtherNames.GetValueOrDefault(name, name), value),
        };
        try
        {
            // Npgsql rejects target_session_attrs unless there are several hosts.
            if (
                !PassedOver.Contains(name)
                && (name != "target_session_attrs" || settings.Host?.Contains(',', StringComparison.Ordinal) == true)
            )
            {
                settings[known] = given;
            }
        }
        catch (Exception failure)
            when (failure is ArgumentException or FormatException or OverflowException && OptionName().IsMatch(name))
        {
            throw new LedgerUnavailableException(
                $"MINTER_POSTGRES has the option {name}, which Minter does not know with that value. Take it out."
            );
        }
    }

    [GeneratedRegex(
        @"^(?=.*\s)(?:\s*(?<name>[a-z_]+)\s*=\s*(?:'(?<value>(?:[^'\\]|\\.)*)'|(?<value>[^\s';]+))(?=\s|$))+$"
    )]
    private static partial Regex LibpqWords();

    /// <summary>Only such a name is quoted in an error. Anything else may be the end of a password.</summary>
    [GeneratedRegex("^[a-z_ ]{1,40}$")]
    private static partial Regex OptionName();
}
