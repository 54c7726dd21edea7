using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.SignIn;
using Minter.Ledger.SignIn;

namespace Minter.ClaimPortal.Organizers.SignIn;

public sealed record AdminSignInView(
    string ReturnUrl,
    IReadOnlyList<SignInProvider> Providers,
    bool IsSignedIn,
    string? Error = null
);

internal static class AdminSignInEndpoints
{
    private const string Path = "/admin/sign-in";

    public static void MapAdminSignIn(this IEndpointRouteBuilder routes)
    {
        var signIn = routes.MapPublicPages(Path);
        signIn.MapGet("", ShowAsync);
        signIn.MapPost("", SignInAsync);
        signIn.MapGet("/finish", FinishAsync);
        routes.MapPublicPages().MapGet(OrganizerLink.Path, OnceAsync);
        routes.MapAdminPages().MapPost("/sign-out", SignOutAsync);
    }

    private static async Task<IResult> OnceAsync(HttpContext http, string? token, OrganizerLink link, TimeProvider time)
    {
        if (link.Use(token ?? "") is not { } returnUrl)
        {
            return Results.Redirect("/admin");
        }

        await AdminSession.StartAsync(http, AdminSession.RootActor, time.GetUtcNow());
        return Results.Redirect(returnUrl);
    }

    private static async Task<IResult> SignOutAsync(AdminSession session, SignInBook book)
    {
        await book.EndAsync(session.Id, AdminSession.Lifetime);
        return Results.SignOut(new() { RedirectUri = Path }, [AdminSession.Scheme]);
    }

    private static async Task<AdminSignInView> ViewAsync(
        HttpContext http,
        string? returnUrl,
        SignInSettings settings
    ) =>
        new(
            Links.LocalOr(returnUrl, "/admin"),
            settings.AdminProviders,
            (await http.AuthenticateAsync(AdminSession.Scheme)).Succeeded
        );

    private static async Task<IResult> ShowAsync(HttpContext http, string? returnUrl, SignInSettings settings) =>
        Page.Show<AdminSignInPage, AdminSignInView>(await ViewAsync(http, returnUrl, settings));

    private static async Task<IResult> SignInAsync(
        HttpContext http,
        IFormCollection form,
        SignInSettings settings,
        ProviderSignIn providers,
        PortalOptions options,
        TimeProvider time
    )
    {
        var view = await ViewAsync(http, form["returnUrl"], settings);
        if (view.Providers.FirstOrDefault(provider => provider.Scheme == form["provider"]) is { } chosen)
        {
            return await providers.StartAsync(
                http,
                chosen,
                $"{Path}/finish",
                AdminSession.SignInUrl(view.ReturnUrl),
                view.ReturnUrl,
                askAgain: view.IsSignedIn
            );
        }

        if (!options.IsRootKey(form["key"].ToString().Trim()))
        {
            const string Wrong = "That is not the root admin key. Keys made on the dashboard work only with the API.";
            return Page.Show<AdminSignInPage, AdminSignInView>(
                view with
                {
                    Error = Wrong,
                },
                StatusCodes.Status403Forbidden
            );
        }

        await AdminSession.StartAsync(http, AdminSession.RootActor, time.GetUtcNow());
        return Results.Redirect(view.ReturnUrl);
    }

    private static Task<IResult> FinishAsync(
        HttpContext http,
        SignInSettings settings,
        ProviderSignIn providers,
        RefusedSignIns refusals
    ) => providers.FinishAsync(http, Path, [], async trip =>
        {
            var (person, returnUrl, provedAt) = trip;
            if (!settings.IsAdmin(person.Email))
            {
                await refusals.NoteWrongAccountAsync(
                    http,
                    $"An address at {person.Email.Domain} that is not in MINTER_ADMINS asked for the dashboard."
                );
                return Page.Message(
                    StatusCodes.Status403Forbidden,
                    "You are not an organizer here",
                    $"{person.Email.Text} is not in MINTER_ADMINS.",
                    Path,
                    "Sign in another way"
                );
            }

            await AdminSession.StartAsync(http, person.Email.Text, provedAt);
            return Results.Redirect(returnUrl);
        });
}
