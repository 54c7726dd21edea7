using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Minter.Ledger.AdminKeys;

namespace Minter.ClaimPortal.Operations;

/// <summary>
/// A creation that its caller may send again. The key's secret is derived from things that the database does not hold,
/// so every repeat gets the same secret though only its hash is kept.
/// </summary>
internal sealed class RepeatableCreation(string callerId, string callerSecret, string token, string serverSecret)
{
    public const string Header = "Idempotency-Key";
    public const int MaxTokenLength = 255;
    private const int SecretDigits = 48;

    /// <summary>How long a repeat still gets the secret.</summary>
    public static TimeSpan Window { get; } = TimeSpan.FromHours(24);

    /// <summary>Stands for the caller and its header where a browser's hash would, and matches no cookie.</summary>
    public string CallerHash => Sign("caller", callerId, token);

    /// <param name="header">The request's values of <see cref="Header"/>.</param>
    /// <returns>Null for a request without the header.</returns>
    public static RepeatableCreation? Of(
        IReadOnlyList<string?> header,
        string callerId,
        string callerSecret,
        string serverSecret
    ) =>
        header switch
        {
            [] => null,

            // Bytes that are not UTF-8 all arrive as this one letter, so two callers' values could not be told apart.
            [{ } token] when token.Contains('\uFFFD', StringComparison.Ordinal) => throw Refused.Invalid(
                Header,
                "is not UTF-8. A UUID will do."
            ),
            [{ Length: > 0 and <= MaxTokenLength } token] => new(callerId, callerSecret, token, serverSecret),
            _ => throw Refused.Invalid(
                Header,
                $"must be sent once, with 1 to {MaxTokenLength} characters. A UUID will do."
            ),
        };

    public static RefusedException Conflict(string reason) =>
        Refused.Conflict(RefusalCodes.IdempotencyConflict, $"This {Header} {reason}", Header);

    /// <summary>The key that an earlier request made, if there was one.</summary>
    public async Task<KeyRow?> FindAsync<T>(KeyTransaction keys, string slug, T fields)
    {
        if (await keys.Db.Set<CreationReceipt>().FindAsync(ReceiptId(slug)) is not { } receipt)
        {
            return null;
        }

        var key = (await keys.FindAsync(receipt.KeyId))!;
        return receipt.RequestHash != HashOf(fields)
                ? throw Conflict("was used with other fields. Each new request needs its own.")
            : key.RevokedAt is not null ? throw Conflict($"made {key.Id}, which has been revoked.")
            : keys.Now - key.CreatedAt > Window
                ? throw Conflict(
                    $"made {key.Id} more than {Window.TotalHours} hours ago, so its secret is not shown again."
                )
            : key;
    }

    public void Record<T>(KeyTransaction keys, KeyRow key, T fields) =>
        keys.Db.Add(
            new CreationReceipt
            {
                Id = ReceiptId(key.Workshop),
                RequestHash = HashOf(fields),
                KeyId = key.Id,
            }
        );

    /// <summary>A secret that starts as the key's mask does, as in <c>mnt_live_</c>.</summary>
    public string SecretOf(KeyRow key) =>
        key.Display[..(key.Display.LastIndexOf('_') + 1)] + Sign("secret", callerSecret, token, key.Id)[..SecretDigits];

    private string ReceiptId(string slug) =>
        KeySecret.Hash(JsonSerializer.Serialize<string[]>([callerId, slug, token]));

    // Keyed, because the fields hold a name that could otherwise be guessed from the hash.
    private string HashOf<T>(T fields) => Sign("fields", JsonSerializer.Serialize(fields));

    private string Sign(params string[] parts) =>
        Convert.ToHexStringLower(
            HMACSHA256.HashData(Encoding.UTF8.GetBytes(serverSecret), JsonSerializer.SerializeToUtf8Bytes(parts))
        );
}
