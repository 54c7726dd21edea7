using Minter.Gateway.Calls;
using Minter.Gateway.Errors;
using Minter.Ledger.Networking;
using Minter.Ledger.Providers;
using Minter.Ledger.Usage;

namespace Minter.Gateway.Forwarding;

/// <summary>Words what went wrong at the provider: what it was, what it cost, and whether to try again.</summary>
internal static class ProviderRefusals
{
    private const string TryAgain = "Try again, and tell the organizer if it goes on.";

    /// <summary>Null for an error that explains itself, and is passed on as it is.</summary>
    /// <param name="mayPass">False once the caller's reply has started.</param>
    public static Refusal? OfError(ProviderError error, Grant grant, Charge charge, bool mayPass)
    {
        if (error is { Status: 402, Kind: ErrorKind.Busy })
        {
            return new(
                429,
                RefusalCodes.RateLimitExceeded,
                "The provider has too many of the workshop's requests running. Try again in a moment."
            );
        }

        var status = error.Status;
        var cost = CostOf(grant, charge);
        var who = error.IsPage
            ? "The provider, or a proxy or firewall before it, answered with a web page and"
            : "The provider answered with";
        return OfAccount(error, grant)
            ?? error switch
            {
                { Status: < 400 } => Unavailable(
                    502,
                    $"The provider answered with a redirect (status {status}), so base_url is wrong.",
                    $"{cost} Tell the organizer."
                ) with
                {
                    IsFinal = true,
                    Remedy = "Write the address that it redirects to.",
                },
                { Status: 407 } => Refuse.UpstreamAccount(
                    "The proxy wants a user and a password, or rejects those in MINTER_PROXY (status 407).",
                    "Write them into MINTER_PROXY, as in http://USER:PASSWORD@HOST:PORT."
                ),
                { IsUnknownRoute: true } => Final(
                    404,
                    RefusalCodes.UpstreamRoute,
                    $"The provider does not serve {grant.Format.Route} (status {status}).",
                    $"{cost} {OtherRoutes(grant)}"
                ) with
                {
                    Remedy = "Check base_url, which mostly ends in /v1.",
                },
                { ExplainsItself: true } when mayPass => null,
                { Status: 429 } => new(
                    429,
                    RefusalCodes.RateLimitExceeded,
                    $"The provider is limiting the workshop's requests. {cost} Try again in a moment."
                ),
                { Status: 413 } => Final(
                    413,
                    RefusalCodes.RequestTooLarge,
                    $"{who} status 413: the request is too large.",
                    $"{cost} Send fewer or smaller images and files."
                ),
                { IsPassing: true } => Unavailable(
                    status is 408 or 504 or 524 ? 504 : 502,
                    $"{who} status {status}.",
                    $"{cost} {TryAgain}"
                ) with
                {
                    Quotation = error.Said,
                },
                _ => Final(
                    status is 401 ? 403 : status,
                    RefusalCodes.UpstreamRefused,
                    $"{who} status {status}.",
                    $"{cost} The same request will be refused again: change it, or tell the organizer."
                ) with
                {
                    Quotation = error.Said,
                },
            };
    }

    /// <summary>Null unless only the organizer can mend it. The provider's own words are about their account, and stay out.</summary>
    public static Refusal? OfAccount(ProviderError error, Grant grant)
    {
        var upstream = grant.Target.Upstream;
        var model = grant.Model.Id;
        return error.Kind switch
        {
            ErrorKind.EmptyAccount => Refuse.UpstreamAccount(
                $"The workshop's account at the provider is out of credit, or at its spending limit (status {error.Status}).",
                "Add credit there, or raise the limit."
            ),
            ErrorKind.BadKey when error.IsFromMinter => Refuse.UpstreamAccount(
                "A Minter answers at base_url, and does not know the key. It may be this one.",
                "Write the provider's address. A model's server on this machine needs another port than Minter's."
            ),
            ErrorKind.BadKey when grant.Target.Key is null => Refuse.UpstreamAccount(
                $"The provider wants a key, and Minter has none for it (status {error.Status}).",
                $"Put the key in {(upstream.ApiKeyEnv is Upstream.NoKey ? "a variable that api_key_env names" : upstream.ApiKeyEnv)}."
            ),
            ErrorKind.BadKey => Refuse.UpstreamAccount(
                $"The provider rejects the key in {upstream.ApiKeyEnv} (status {error.Status}).",
                $"Copy a working key from the provider's console into {upstream.ApiKeyEnv}, and see that base_url is that provider's."
            ),
            ErrorKind.SpentForTheDay => Quota(
                $"The workshop's account has used up the provider's daily quota for {model}.",
                "Move to a higher plan at the provider, or add another model. Each model mostly has a quota of its own."
            ),
            ErrorKind.NotInPlan => Quota(
                $"The workshop's plan at the provider allows no calls to {model}.",
                "Move to a higher plan at the provider, or choose another model."
            ),
            ErrorKind.AboveMaxPrice when upstream.Profile is { TakesPriceCeiling: true, Title: var router } => Final(
                502,
                RefusalCodes.UpstreamPrice,
                $"{router} has no endpoint for this request to `{model}` at the workshop's prices.",
                "Nothing was charged. "
                    + "Pick another model, or tell the organizer, who can raise its prices; `minter check --live` shows the ones to write."
            ) with
            {
                Remedy = "Raise its prices to those of an endpoint.",
            },
            _ => null,
        };
    }

    /// <param name="isOfTheApi">False for what is neither JSON nor events.</param>
    public static Refusal OfEmptyReply(Grant grant, Charge charge, bool isOfTheApi) =>
        Unavailable(
            502,
            isOfTheApi
                ? "The provider's reply holds no answer."
                : "The reply is not JSON, so it is from a proxy, a network's sign-in page or a wrong base_url.",
            $"{CostOf(grant, charge)} {TryAgain}"
        );

    /// <summary>For a reply that never came, or broke off.</summary>
    public static Refusal OfBreak(Grant grant, Charge charge, bool timedOut, Exception? failure)
    {
        var what =
            !grant.WasSent && grant.Status == 0
                ? $"Minter could not reach the provider{ConnectFailure.Because(failure)}"
            : timedOut ? "The provider took too long to answer."
            : "The provider's answer broke off.";
        return Unavailable(timedOut ? 504 : 502, what, $"{CostOf(grant, charge)} {TryAgain}") with
        {
            Remedy =
                grant.Target.Upstream.Profile.IsLocal && !grant.WasSent
                    ? "Start the model's server, or check base_url."
                    : null,
        };
    }

    private static Refusal Unavailable(int status, string cause, string advice) =>
        new(status, RefusalCodes.UpstreamUnavailable, $"{cause} {advice}") { Cause = cause };

    private static Refusal Final(int status, string code, string cause, string advice) =>
        new(status, code, $"{cause} {advice}") { Cause = cause, IsFinal = true };

    private static Refusal Quota(string cause, string remedy) =>
        Final(
            429,
            RefusalCodes.UpstreamQuota,
            cause,
            "Your own key is fine and nothing was charged. Pick another model, or tell the organizer."
        ) with
        {
            Remedy = remedy,
        };

    private static string CostOf(Grant grant, Charge charge) =>
        (grant.Hold.CostOf(charge), charge.Outcome) switch
        {
            (0, _) => "Nothing was charged.",
            (var nanos, Outcome.Estimated) =>
                $"It may have billed the request, so your key was charged the most that it could cost, {Nanos.Format(nanos)}.",
            (var nanos, Outcome.Unanswered) =>
                $"It may have billed the input, so your key was charged {Nanos.Format(nanos)} for that, and nothing for output.",
            _ => "Your key was charged for what it reported.",
        };

    private static string OtherRoutes(Grant grant)
    {
        var routes = grant
            .Target.ServedFormats.Where(format => format != grant.Format)
            .Select(format => $"POST {format.Route}");
        return string.Join(" or ", routes) is { Length: > 0 } named
            ? $"Use {named}."
            : "Tell the organizer: base_url may be wrong.";
    }
}
