using AspNet.Security.OAuth.GitHub;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.Cookies;
using Microsoft.AspNetCore.Authentication.OpenIdConnect;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Minter.Ledger.Networking;
using Minter.Ledger.SignIn;

namespace Minter.ClaimPortal.Web.SignIn;

internal static class SignInSetup
{
    /// <summary>Carries a provider's answer over one redirect.</summary>
    public const string AnswerScheme = "provider-answer";

    private static readonly TimeSpan ProviderPatience = TimeSpan.FromSeconds(15);

    public static IServiceCollection AddSignIn(this IServiceCollection services, SignInSettings settings)
    {
        var schemes = services
            .AddAuthentication()
            .AddCookie(AdminSession.Scheme, ConfigureAdminCookie)
            .AddCookie(AnswerScheme, answer =>
            {
                Configure(answer.Cookie, "minter-answer");
                answer.ExpireTimeSpan = TimeSpan.FromMinutes(5);
            });
        if (settings.Has(SignInSettings.Oidc))
        {
            schemes.AddOpenIdConnect(SignInSettings.Oidc, oidc => ConfigureOidc(oidc, settings));
            ConfigureCalls<OpenIdConnectOptions>(services, SignInSettings.Oidc);
        }

        if (settings.Has(SignInSettings.GitHub))
        {
            schemes.AddGitHub(SignInSettings.GitHub, gitHub => ConfigureGitHub(gitHub, settings));
            ConfigureCalls<GitHubAuthenticationOptions>(services, SignInSettings.GitHub);
        }

        services
            .AddAuthorizationBuilder()
            .AddPolicy(PageRoutes.AdminPolicy, policy =>
                policy.AddAuthenticationSchemes(AdminSession.Scheme).RequireAuthenticatedUser()
            );
        return services
            .AddSingleton(settings)
            .AddSingleton<SignInBook>()
            .AddSingleton<RefusedSignIns>()
            .AddSingleton<ProviderSignIn>()
            .AddAntiforgery(antiforgery =>
            {
                Configure(antiforgery.Cookie, "minter-form");
                antiforgery.FormFieldName = FormToken.AntiforgeryField;
                antiforgery.HeaderName = null;
            });
    }

    // Lax, because browsers refuse None on plain http, and send no Strict cookie when a provider redirects back.
    private static void Configure(CookieBuilder cookie, string name)
    {
        cookie.Name = name;
        cookie.SameSite = SameSiteMode.Lax;
        cookie.SecurePolicy = CookieSecurePolicy.SameAsRequest;
    }

    private static void ConfigureAdminCookie(CookieAuthenticationOptions admin)
    {
        admin.Cookie = new AdminCookie { HttpOnly = true, IsEssential = true };
        Configure(admin.Cookie, "minter-admin");
        admin.ExpireTimeSpan = AdminSession.Lifetime;
        admin.SlidingExpiration = false;
        admin.Events.OnValidatePrincipal = async context =>
        {
            if (!await AdminSession.IsCurrentAsync(context.HttpContext, context.Principal!))
            {
                context.RejectPrincipal();
            }
        };
        admin.Events.OnRedirectToLogin = context =>
        {
            var request = context.Request;
            context.Response.Redirect(
                AdminSession.SignInUrl(
                    HttpMethods.IsGet(request.Method) ? request.Path + request.QueryString : "/admin"
                )
            );
            return Task.CompletedTask;
        };
    }

    private static void ConfigureOidc(OpenIdConnectOptions oidc, SignInSettings settings)
    {
        oidc.Authority = settings.Read("MINTER_OIDC_ISSUER");
        oidc.ClientId = settings.Read("MINTER_OIDC_CLIENT_ID");
        oidc.ClientSecret = settings.Read("MINTER_OIDC_CLIENT_SECRET");

        // The settings allow http only on loopback.
        oidc.RequireHttpsMetadata = oidc.Authority!.StartsWith("https:", StringComparison.OrdinalIgnoreCase);

        // The answer comes in the query, since a cross-site POST would arrive without the Lax cookies.
        oidc.ResponseType = "code";
        oidc.ResponseMode = "query";
        oidc.UsePkce = true;
        oidc.MapInboundClaims = false;
        oidc.GetClaimsFromUserInfoEndpoint = true;
        oidc.RemoteSignOutPath = PathString.Empty;
        oidc.SignedOutCallbackPath = PathString.Empty;
        oidc.Scope.Add("email");
        oidc.ClaimActions.Add(new ProviderClaims.EmailWithItsVerification());
        oidc.Events.OnTicketReceived = context => ProviderClaims.KeepFromOidcAsync(context, settings.TrustsOidcEmails);
        Configure(oidc.NonceCookie, "minter-nonce.");
        ConfigureProvider(oidc, oidc.Events);
    }

    private static void ConfigureGitHub(GitHubAuthenticationOptions gitHub, SignInSettings settings)
    {
        gitHub.ClientId = settings.Read("MINTER_GITHUB_CLIENT_ID")!;
        gitHub.ClientSecret = settings.Read("MINTER_GITHUB_CLIENT_SECRET")!;
        gitHub.UsePkce = true;
        gitHub.Scope.Add("user:email");

        // The handler's own look-up does not ask whether the email is verified.
        gitHub.UserEmailsEndpoint = "";
        gitHub.Events.OnCreatingTicket = ProviderClaims.AddFromGitHubAsync;
        gitHub.Events.OnRedirectToAuthorizationEndpoint = context =>
        {
            // The handler passes no prompt on by itself.
            var prompt = context.Properties.GetParameter<string>(OpenIdConnectChallengeProperties.PromptKey);
            context.Response.Redirect(prompt is null ? context.RedirectUri : $"{context.RedirectUri}&prompt={prompt}");
            return Task.CompletedTask;
        };
        ConfigureProvider(gitHub, gitHub.Events);
    }

    private static void ConfigureProvider(RemoteAuthenticationOptions provider, RemoteAuthenticationEvents events)
    {
        provider.SignInScheme = AnswerScheme;
        provider.BackchannelTimeout = ProviderPatience;
        Configure(provider.CorrelationCookie, "minter-correlation.");
        events.OnRemoteFailure = context =>
            context.HttpContext.RequestServices.GetRequiredService<RefusedSignIns>().ExplainAsync(context);
    }

    private static void ConfigureCalls<TOptions>(IServiceCollection services, string scheme)
        where TOptions : RemoteAuthenticationOptions =>
        services
            .AddOptions<TOptions>(scheme)
            .Configure<Outbound>(
                (provider, outbound) =>
                {
                    // An issuer's discovery document or keys may lie behind a redirect, or a load balancer that sets a cookie.
                    var handler = outbound.Handler(mayUseSystemProxy: true);
                    handler.AllowAutoRedirect = true;
                    handler.UseCookies = true;
                    provider.BackchannelHttpHandler = handler;
                }
            );

    /// <summary>Is sent only to the organizer's pages, under whatever path Minter is served.</summary>
    private sealed class AdminCookie : RequestPathBaseCookieBuilder
    {
        protected override string AdditionalPath => "/admin";
    }
}
