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
    public const string UpstreamQuota = "upstream_quota";
    public const string UpstreamRefused = "upstream_refused";
    public const string UpstreamRoute = "upstream_route";
    public const string UpstreamUnavailable = "upstream_unavailable";

    // Claims
    public const string SignInRequired = "sign_in_required";
    public const string WrongRoomCode = "wrong_room_code";
    public const string EmailNotAllowed = "email_not_allowed";
    public const string AlreadyClaimed = "already_claimed";
    public const string ClaimsNotOpen = "claims_not_open";
    public const string WorkshopFull = "workshop_full";

    // The admin API and the dashboard
    public const string InsufficientScope = "insufficient_scope";
    public const string NotSupported = "not_supported";
    public const string RouteNotFound = "route_not_found";
    public const string WorkshopNotFound = "workshop_not_found";
    public const string KeyNotFound = "key_not_found";
    public const string GroupNotFound = "group_not_found";
    public const string PersonNotFound = "person_not_found";
    public const string RequestNotFound = "request_not_found";
    public const string IdempotencyConflict = "idempotency_conflict";
    public const string AlreadyRotated = "already_rotated";
    public const string FileDiffers = "file_differs";

    // Minter's own stores
    public const string LedgerUnavailable = "ledger_unavailable";
}
