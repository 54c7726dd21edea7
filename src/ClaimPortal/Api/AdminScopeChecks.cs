using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal.Operations;
using Minter.Ledger.AdminKeys;

namespace Minter.ClaimPortal.Api;

/// <summary>Puts endpoints behind admin keys.</summary>
internal static class AdminScopeChecks
{
    public static T RequireAdminScopeEverywhere<T>(this T builder, AdminScope scope)
        where T : IEndpointConventionBuilder =>
        builder.Require(caller =>
            Lacks(caller, scope)
            ?? (
                caller.Workshop is null
                    ? null
                    : $"This admin key is tied to {caller.Workshop}, and this route covers every workshop."
            )
        );

    /// <summary>Also admits keys that are tied to one workshop. The endpoint must keep to what its <see cref="Caller"/> sees.</summary>
    public static T RequireAdminScopeInWorkshop<T>(this T builder, AdminScope scope)
        where T : IEndpointConventionBuilder => builder.Require(caller => Lacks(caller, scope));

    public static T RequireRootAdminKey<T>(this T builder)
        where T : IEndpointConventionBuilder =>
        builder.Require(caller =>
            caller.Id == AdminCaller.RootId
                ? null
                : "Admin keys are managed in the dashboard or with the root admin key."
        );

    public static AdminCaller Caller(this HttpContext http) => http.Features.GetRequiredFeature<AdminCaller>();

    private static string? Lacks(AdminCaller caller, AdminScope scope) =>
        caller.Scopes.HasFlag(scope)
            ? null
            : $"This needs the scope {scope.Names()[0]}, and this admin key has {string.Join(" and ", caller.Scopes.Names())}.";

    // The check wraps the endpoint instead of being middleware, so that other routes pay nothing for it.
    private static T Require<T>(this T builder, Func<AdminCaller, string?> objection)
        where T : IEndpointConventionBuilder
    {
        builder.Add(endpoint =>
        {
            var handle = endpoint.RequestDelegate!;
            endpoint.RequestDelegate = ApiReplies.Explaining(async http =>
            {
                var caller = await http
                    .RequestServices.GetRequiredService<AdminIdentifier>()
                    .IdentifyAsync(http.Request);
                http.Features.Set(objection(caller) is { } reason ? throw Refused.Forbidden(reason) : caller);
                await handle(http);
            });
        });
        return builder;
    }
}
