using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Minter.Gateway.Calls;
using Minter.Gateway.Errors;
using Minter.Ledger;
using Minter.Ledger.Keys;
using Minter.Ledger.Workshops;

namespace Minter.Gateway.Holders;

/// <summary>A caller whose key is neither revoked nor expired. It may be empty, disabled or paused.</summary>
internal sealed record Holder(HttpContext Http, Workshop Workshop, KeyStatus Status);

/// <summary>What the holder of a key can read. None of it costs anything.</summary>
internal static class HolderRoutes
{
    private static readonly JsonSerializerOptions SnakeCase = new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };

    public static void MapHolderRoutes(this IEndpointRouteBuilder routes)
    {
        routes.MapHolderGet("/v1/key", holder => Task.FromResult<object>(KeyObject.Of(holder.Status)));
        routes.MapHolderGet("/v1/models", holder => Task.FromResult<object>(ModelList.Of(holder)));
        routes.MapHolderGet("/v1/models/{**id}", holder => Task.FromResult<object>(ModelList.Find(holder, Uri.UnescapeDataString($"{holder.Http.GetRouteValue("id")}"))));
    }

    /// <summary>Answers with what <paramref name="read"/> gives, in snake case. It may throw a <see cref="RefusedException"/>.</summary>
    public static IEndpointConventionBuilder MapHolderGet(this IEndpointRouteBuilder routes, string pattern, Func<Holder, Task<object>> read)
    {
        var services = routes.ServiceProvider;
        var (reception, ledger, time) = (services.GetRequiredService<Reception>(), services.GetRequiredService<ILedger>(), services.GetRequiredService<TimeProvider>());
        return routes.MapGet(pattern, async http =>
        {
            var call = reception.Begin(http, Reception.DialectOf(http.Request));
            try
            {
                if (await reception.AdmitAsync(call) is { } workshop)
                {
                    var status = await ledger.ReadKeyAsync(workshop, call.Key!.KeyId);
                    var refusal = HoldRefusals.OfStanding(status, call.Key.SecretHash, time.GetUtcNow());
                    await (refusal is null ? http.Response.WriteAsJsonAsync(await read(new(http, workshop, status!)), SnakeCase) : reception.RefuseAsync(call, refusal));
                }
            }
            catch (Exception failure) when (failure is RefusedException or LedgerUnavailableException)
            {
                await reception.RefuseAsync(call, (failure as RefusedException)?.Refusal ?? Refusal.LedgerUnavailable(failure.Message));
            }
        });
    }
}
