using Microsoft.AspNetCore.Builder;
using Minter.ClaimPortal.Api;
using Minter.Ledger.AdminKeys;

namespace Minter.ClaimPortal.AdminKeys;

/// <summary>Lets the program that hosts the portal put endpoints of its own behind admin keys.</summary>
public static class AdminAccess
{
    /// <summary>Admits the root admin key, and admin keys that have this scope and are not tied to one workshop.</summary>
    public static T RequireAdminScope<T>(this T builder, AdminScope scope)
        where T : IEndpointConventionBuilder => builder.RequireAdminScopeEverywhere(scope);
}
