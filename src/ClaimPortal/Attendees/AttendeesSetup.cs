using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal.Attendees.Claims;
using Minter.ClaimPortal.Attendees.Devices;
using Minter.ClaimPortal.Attendees.Keys;

namespace Minter.ClaimPortal.Attendees;

internal static class AttendeesSetup
{
    public static IServiceCollection AddAttendees(this IServiceCollection services) =>
        services
            .AddSingleton<ClaimPages>()
            .AddSingleton<ClaimFlow>()
            .AddSingleton<EmailFlow>()
            .AddSingleton<CodeEntry>()
            .AddSingleton<KeyPageLinks>()
            .AddSingleton<MintedKeyPages>()
            .AddSingleton<QuietKeyPages>();

    public static void MapAttendees(this IEndpointRouteBuilder routes)
    {
        routes.MapClaims();
        routes.MapHolders();
        routes.MapDeviceLinks();
    }
}
