namespace Minter.Ledger.Refusals;

/// <summary>The <c>error.code</c> of each refusal. Scripts depend on these, so none is ever changed.</summary>
public static class RefusalCodes
{
    // The request
    public const string InvalidRequest = "invalid_request";
    public const string UnsupportedParameter = "unsupported_parameter";
    public const string RequestTooLarge = "request_too_large";
    public const string UnknownRoute = "unknown_route";

    // The key
    public const string InvalidApiKey = "invalid_api_key";
    public const string KeyExpired = "key_expired";
    public const string KeyRevoked = "key_revoked";
    public const string KeyDisabled = "key_disabled";
    public const string ModelNotAllowed = "model_not_allowed";
    public const string WorkshopPaused = "workshop_paused";

    // Money and rates
    public const string KeyBudgetExhausted = "key_budget_exhausted";
    public const string GroupBudgetExhausted = "group_budget_exhausted";
    public const string WorkshopBudgetExhausted = "workshop_budget_exhausted";
    public const string BudgetBusy = "budget_busy";
    public const string RateLimitExceeded = "rate_limit_exceeded";

    // The provider
    public const string UpstreamAccount = "upstream_account";
    public const string UpstreamPrice = "upstream_price";
    public const string UpstreamRefused = "upstream_refused";
    public const string UpstreamRoute = "upstream_route";
    public const string UpstreamUnavailable = "upstream_unavailable";

    // Minter's own stores
    public const string LedgerUnavailable = "ledger_unavailable";
}
