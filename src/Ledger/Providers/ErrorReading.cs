namespace Minter.Ledger.Providers;

/// <summary>An error, read by the signs of its provider first, then by the others', and last by those that all share.</summary>
public sealed class ErrorReading(ProviderProfile profile, ErrorReply error)
{
    public ErrorReply Error => error;

    public ErrorKind Kind =>
        Signs.Select(signs => signs.Kind?.Invoke(error)).FirstOrDefault(kind => kind is not null) ?? default;

    public IReadOnlyCollection<string> RefusedNames =>
        error.Status is 400 or 422
            ? [.. Signs.SelectMany(signs => signs.RefusedNames?.Invoke(error) ?? []).Distinct()]
            : [];

    public Oversize? Oversize =>
        error.Status is 413 or 429
            ? Signs.Select(signs => signs.Oversize?.Invoke(error)).OfType<Oversize>().FirstOrDefault()
            : null;

    /// <summary>The account's tokens a minute, where the error is about its limits and the output limit may count against them.</summary>
    public long? CountedTokensAMinute =>
        error.Status is 413 or 429 && RateLimits.In(error.Header, profile) is { CountsOutputLimit: true } limits
            ? limits.Tokens
            : null;

    public double? PauseSeconds => Signs.Max(signs => signs.PauseSeconds?.Invoke(error));

    public ErrorBilling Billing =>
        (
            KnownProviders.All.FirstOrDefault(other => other.IsSourceOf?.Invoke(error) == true) ?? profile
        ).BillsError?.Invoke(error) ?? ErrorBilling.Nothing;

    private IEnumerable<ErrorSigns> Signs =>
        KnownProviders
            .All.OrderBy(other => other != profile || other == Profiles.Generic)
            .Select(other => other.Errors)
            .OfType<ErrorSigns>();
}
