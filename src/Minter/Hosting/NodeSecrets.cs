using System.Security.Cryptography;
using Minter.Commands;
using Minter.Ledger;
using Minter.Ledger.Embedded;
using Minter.Ledger.Keys;

namespace Minter.Hosting;

/// <summary>The admin key and the secret: from the environment, or for a single node made once and kept in the data folder.</summary>
internal sealed class NodeSecrets
{
    public const string SecretFile = "minter.secret";
    public const string AdminHashFile = "admin-key.sha256";

    private const int MinLength = 32;
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    private readonly string _folder;

    private NodeSecrets(string folder, string? adminKey, string? secret, TextWriter notes)
    {
        _folder = folder;
        var keptHash = adminKey is null ? ReadKept(AdminHashFile) : null;
        NewAdminKey = adminKey is null && keptHash is null ? KeySecret.Create(KeySecret.DefaultPrefix, "admin") : null;
        AdminKeyHash = keptHash ?? KeySecret.Hash(adminKey ?? NewAdminKey);
        Secret = secret ?? ReadKept(SecretFile) ?? MakeSecret(notes);
    }

    public string AdminKeyHash { get; }

    /// <summary>Set when this start made the admin key.</summary>
    public string? NewAdminKey { get; }

    public string Secret { get; }

    public static NodeSecrets Load(Terminal terminal, LedgerOptions ledger)
    {
        var adminKey = terminal.Variable("MINTER_ADMIN_KEY");
        var secret = terminal.Variable("MINTER_SECRET");
        if (ledger.IsShared && (adminKey is null || secret is null))
        {
            var missing =
                adminKey is not null ? "MINTER_SECRET"
                : secret is not null ? "MINTER_ADMIN_KEY"
                : "MINTER_ADMIN_KEY and MINTER_SECRET";
            throw new CommandException(
                $"With the shared store, set {missing}, the same on every node. `openssl rand -hex 32` makes a good value."
            );
        }

        if (
            adminKey is not null
            && (
                adminKey.Length is < MinLength or > KeySecret.MaxLength
                || adminKey.Any(letter => letter is <= ' ' or > '~')
            )
        )
        {
            throw new CommandException(
                $"MINTER_ADMIN_KEY must have {MinLength} to {KeySecret.MaxLength} ASCII characters and no "
                    + "spaces. `openssl rand -hex 32` makes one."
            );
        }

        if (secret?.Length < MinLength)
        {
            terminal.Error.WriteLine(
                $"minter: MINTER_SECRET has fewer than {MinLength} characters. Whoever guesses it can forge a sign-in."
            );
        }

        var secrets = new NodeSecrets(ledger.DataDirectory, adminKey, secret, terminal.Error);
        if (!ledger.IsShared && secret is not null && secrets.ReadKept(SecretFile) is { } kept && kept != secret)
        {
            terminal.Error.WriteLine(
                $"minter: MINTER_SECRET differs from {SecretFile} in the data folder. "
                    + "Keys claimed under that one still work, but cannot be shown again."
            );
        }

        return secrets;
    }

    /// <summary>Only after the key was shown: a start that fails must not leave behind the hash of a key that nobody has seen.</summary>
    public void KeepAdminKeyHash() => Keep(AdminHashFile, AdminKeyHash);

    private string MakeSecret(TextWriter notes)
    {
        // A Minter that serves from this folder has its secret from the environment, and must not find another here later.
        using var alone = DataFolder.Lock(_folder);
        if (File.Exists(Path.Combine(_folder, "minter.db")))
        {
            notes.WriteLine(
                $"minter: The data folder has a database but no {SecretFile}, and MINTER_SECRET is not set. "
                    + "With a new secret, claimed keys still work but cannot be shown again."
            );
        }

        Keep(SecretFile, RandomNumberGenerator.GetHexString(64, lowercase: true));
        return ReadKept(SecretFile)!;
    }

    private string? ReadKept(string name)
    {
        var path = Path.Combine(_folder, name);
        var text = File.Exists(path) ? File.ReadAllText(path).Trim() : null;
        return text is ""
            ? throw new CommandException($"{path} is empty. Restore it, or delete it to have a new one made.")
            : text;
    }

    // Written whole under another name and then moved, so that neither a crash nor a second process leaves half a file or replaces one.
    private void Keep(string name, string text)
    {
        var path = Path.Combine(_folder, name);
        var draft = Path.Combine(_folder, $".{name}.{Guid.NewGuid():N}");
        try
        {
            var options = new FileStreamOptions
            {
                Mode = FileMode.CreateNew,
                Access = FileAccess.Write,
                Options = FileOptions.WriteThrough,
            };
            if (!OperatingSystem.IsWindows())
            {
                options.UnixCreateMode = OwnerOnly;
            }

            using (var writer = new StreamWriter(draft, options))
            {
                writer.WriteLine(text);
            }

            File.Move(draft, path, overwrite: false);
        }
        catch (IOException) when (File.Exists(path))
        {
            File.Delete(draft);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new CommandException(
                $"Minter cannot write to the data folder {_folder}. Check its owner, or choose another with --data. {failure.Message}",
                failure
            );
        }
    }
}
