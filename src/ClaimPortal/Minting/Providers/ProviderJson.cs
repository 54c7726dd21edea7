using System.Globalization;
using System.Text.Json;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting.Providers;

/// <summary>Values as the providers write and read them.</summary>
internal static class ProviderJson
{
    // A secret may be a signed token of many hundred characters.
    private const int MaxTokenLength = 8192;
    private const int MaxNameLength = 200;

    /// <summary>UTC with whole seconds and a Z, which every minting provider accepts.</summary>
    public static string? Stamp(DateTimeOffset? moment) =>
        moment?.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);

    /// <summary>An id or a secret, which must be fit for an address, a header and a shell.</summary>
    public static string Token(this JsonElement json, string name) =>
        json.GetProperty(name).GetString() is { Length: > 0 and <= MaxTokenLength } text
        && text.All(letter => char.IsAsciiLetterOrDigit(letter) || "-_.=+/:".Contains(letter))
            ? text
            : throw new FormatException();

    /// <summary>Null where it is absent or null.</summary>
    public static JsonElement? Optional(this JsonElement json, string name) =>
        json.TryGetProperty(name, out var value) && value.ValueKind != JsonValueKind.Null ? value : null;

    /// <summary>Dollars, as a number or a string.</summary>
    public static long? Amount(this JsonElement json, string name) =>
        json.Optional(name) is { } value
            ? Nanos.CeilingOf(
                decimal.Round(
                    value.ValueKind == JsonValueKind.String
                        ? decimal.Parse(value.GetString()!, NumberStyles.Float, CultureInfo.InvariantCulture)
                        : value.GetDecimal(),
                    12
                )
            )
            : null;

    /// <summary>A model's name, with the sum of these amounts.</summary>
    public static ModelCost Cost(this JsonElement json, string name, params string[] amounts) =>
        new(
            Wording.Line(json.GetProperty(name).GetString(), MaxNameLength),
            amounts.Sum(amount => json.Amount(amount) ?? 0)
        );

    public static List<T> Items<T>(this JsonElement json, Func<JsonElement, T> read, string name = "data") =>
        [.. json.GetProperty(name).EnumerateArray().Select(read)];

    /// <summary>For a call whose failure must not stop the next one.</summary>
    public static async Task<T?> OrNullAsync<T>(this Task<T> call)
        where T : class
    {
        try
        {
            return await call;
        }
        catch (ProviderException)
        {
            return null;
        }
    }

    public static async Task<bool> FindsAsync(this Task call)
    {
        try
        {
            await call;
            return true;
        }
        catch (ProviderException failure) when (failure.Status == 404)
        {
            return false;
        }
    }
}
