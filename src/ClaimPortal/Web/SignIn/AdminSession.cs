using System.Globalization;
using System.Security.Claims;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Minter.Ledger.SignIn;

namespace Minter.ClaimPortal.Web.SignIn;

/// <summary>The organizer who is signed in. A handler of an admin page takes it as a parameter.</summary>
/// <param name="Id">The same in every copy of the cookie, and after signing in again.</param>
/// <param name="Actor">An email, or <see cref="RootActor"/>.</param>
/// <param name="ProvedAt">When they last gave the root key, or their credentials to a provider. Null where it does not say.</param>
internal sealed record AdminSession(string Id, string Actor, DateTimeOffset? ProvedAt)
{
    public const string Scheme = "organizer";
    public const string RootActor = "root admin key";

    public const int FreshMinutes = 10;

    private const string IdClaim = "session";
    private const string ProvedClaim = "proved_at";
    private const string StampClaim = "stamp";

    /// <summary>Serves as the id in cookies from before sessions had one.</summary>
    private const string OldIdClaim = "signed_in_at";

    public static TimeSpan Lifetime { get; } = TimeSpan.FromHours(12);

    /// <summary>
    /// Lasting changes need a recent sign-in, not just an open browser. The time may be in the future, since a provider's clock may be
    /// ahead.
    /// </summary>
    public bool IsFresh(DateTimeOffset now) => (now - ProvedAt)?.Duration() <= TimeSpan.FromMinutes(FreshMinutes);

    public static ValueTask<AdminSession?> BindAsync(HttpContext http) => ValueTask.FromResult(Of(http.User));

    public static AdminSession? Of(ClaimsPrincipal? user) =>
        (user?.FindFirstValue(IdClaim) ?? user?.FindFirstValue(OldIdClaim)) is { } id
            ? new(
                id,
                user!.FindFirstValue(ClaimTypes.NameIdentifier)!,
                DateTimeOffset.TryParse(user!.FindFirstValue(ProvedClaim), CultureInfo.InvariantCulture, out var at)
                    ? at
                    : null
            )
            : null;

    /// <summary>Asks for a sign-in, also of someone who is signed in, and then goes to a local address.</summary>
    public static string SignInUrl(string returnUrl) => $"/admin/sign-in?returnUrl={Uri.EscapeDataString(returnUrl)}";

    public static async Task StartAsync(HttpContext http, string actor, DateTimeOffset? provedAt)
    {
        var earlier = Of((await http.AuthenticateAsync(Scheme)).Principal);
        Claim[] claims =
        [
            new(IdClaim, earlier?.Id ?? RandomNumberGenerator.GetHexString(32)),
            new(ClaimTypes.NameIdentifier, actor),
            new(ProvedClaim, $"{provedAt:O}"),
            new(StampClaim, Stamp(http, actor)),
        ];
        await http.SignInAsync(Scheme, new(new ClaimsIdentity(claims, Scheme)));
    }

    /// <summary>False once it was signed out of on any node, or the setting that let this person in has changed.</summary>
    public static async Task<bool> IsCurrentAsync(HttpContext http, ClaimsPrincipal user) =>
        Of(user) is { } session
        && user.FindFirstValue(StampClaim) == Stamp(http, session.Actor)
        && !await http.RequestServices.GetRequiredService<SignInBook>().HasEndedAsync(session.Id);

    private static string Stamp(HttpContext http, string actor) =>
        actor == RootActor
            ? KeySecret.Hash(http.RequestServices.GetRequiredService<PortalOptions>().AdminKeyHash)
            : http.RequestServices.GetRequiredService<SignInSettings>().AdminsStamp;
}
