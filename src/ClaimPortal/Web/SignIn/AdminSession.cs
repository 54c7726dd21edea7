using System.Globalization;
using System.Security.Claims;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Minter.Ledger.Keys;

namespace Minter.ClaimPortal.Web.SignIn;

/// <summary>The organizer who is signed in. A handler of an admin page takes it as a parameter.</summary>
/// <param name="Actor">An email, or <see cref="RootActor"/>.</param>
internal sealed record AdminSession(string Actor, DateTimeOffset SignedInAt)
{
    public const string Scheme = "organizer";
    public const string RootActor = "root admin key";

    private const string SignedInClaim = "signed_in_at";
    private const string StampClaim = "stamp";

    public static ValueTask<AdminSession?> BindAsync(HttpContext http) => ValueTask.FromResult(Of(http.User));

    public static AdminSession? Of(ClaimsPrincipal user) =>
        user.FindFirstValue(SignedInClaim) is { } at
            ? new(
                user.FindFirstValue(ClaimTypes.NameIdentifier)!,
                DateTimeOffset.FromUnixTimeMilliseconds(long.Parse(at, CultureInfo.InvariantCulture))
            )
            : null;

    /// <summary>Asks for a sign-in, also of someone who is signed in, and then goes to a local address.</summary>
    public static string SignInUrl(string returnUrl) => $"/admin/sign-in?returnUrl={Uri.EscapeDataString(returnUrl)}";

    public static Task StartAsync(HttpContext http, string actor)
    {
        var now = http.RequestServices.GetRequiredService<TimeProvider>().GetUtcNow();
        Claim[] claims =
        [
            new(ClaimTypes.NameIdentifier, actor),
            new(SignedInClaim, now.ToUnixTimeMilliseconds().ToString(CultureInfo.InvariantCulture)),
            new(StampClaim, Stamp(http, actor)),
        ];
        return http.SignInAsync(Scheme, new(new ClaimsIdentity(claims, Scheme)));
    }

    /// <summary>False once the setting that let this person in has changed.</summary>
    public static bool IsCurrent(HttpContext http, ClaimsPrincipal user) =>
        Of(user) is { } session && user.FindFirstValue(StampClaim) == Stamp(http, session.Actor);

    private static string Stamp(HttpContext http, string actor) =>
        actor == RootActor
            ? KeySecret.Hash(http.RequestServices.GetRequiredService<PortalOptions>().AdminKeyHash)
            : http.RequestServices.GetRequiredService<SignInSettings>().AdminsStamp;
}
