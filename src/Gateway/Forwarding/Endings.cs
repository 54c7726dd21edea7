namespace Minter.Gateway.Forwarding;

/// <summary>
/// The ways in which an exchange ends. Each settles it, and gives why the caller has no whole answer, if Minter has to
/// say so.
/// </summary>
internal static class Endings
{
    /// <summary>A reply that is longer, and holds no output where Minter looks, may hold some elsewhere.</summary>
    private const int MaxEmptyReplyBytes = 2048;

    public static ValueTask<Refusal?> OfAsync(Exchange exchange) =>
        exchange.Error is { } error ? FailedAsync(exchange, error)
        : exchange.IsWhole ? WholeAsync(exchange)
        : exchange.WasStopped ? StoppedAsync(exchange)
        : BrokenAsync(exchange, exchange.TimedOut);

    /// <summary>The request's wait ran out after the provider had turned it away, so the caller gets what the provider said then.</summary>
    public static ValueTask<Refusal?> TurnedAwayAsync(Exchange exchange)
    {
        if (!exchange.Caller.HasStarted)
        {
            UpstreamHeaders.WriteResponse(exchange.Call.Http.Response.Headers, exchange.Reply!);
        }

        return FailedAsync(exchange, exchange.BusyError);
    }

    /// <summary>The provider answered with success, and its reply has ended in good order.</summary>
    private static async ValueTask<Refusal?> WholeAsync(Exchange exchange)
    {
        var meter = exchange.Meter;
        var grant = exchange.Grant;
        var reply = exchange.Grant.Reply;
        if (!meter.IsWhole && !meter.IsFiller)
        {
            return await BrokenAsync(exchange, timedOut: false);
        }

        // A provider sends filler only while it waits for a model, so a model has had the request.
        reply.SawModel |= meter is { IsFiller: true, Length: > 0 };
        reply.IsUnderstood &= meter.IsStream || meter.Length <= MaxEmptyReplyBytes;
        reply.EndStream();
        if (reply is { Error: not null, SawModel: false } && meter is { IsStream: false, IsMidway: false })
        {
            return await FailedAsync(
                exchange,
                new(status: null, meter.Ready.ToArray(), grant, exchange.Reply!.Headers)
            );
        }

        var charge = await exchange.SettleAsync(endedWell: true);
        if (!meter.HasDocument || !reply.IsAnswer)
        {
            return await RefuseAsync(
                exchange,
                ProviderRefusals.OfEmptyReply(grant, charge, meter.HasDocument || meter.IsFiller)
            );
        }

        var rest = exchange.Ready;
        if (!exchange.Caller.HasStarted)
        {
            exchange.Call.Http.Response.StatusCode = grant.Status;
            exchange.Call.Http.Response.ContentLength = rest.Length;
        }

        await exchange.Caller.SendAsync(rest, meter.IsStream);
        if (exchange.ErrorUnderSuccess is { } error)
        {
            // The caller already has the provider's error. If it is about the account, it is also recorded for the organizer.
            return exchange.Caller.HasStarted ? ProviderRefusals.OfAccount(error, grant) : null;
        }

        grant.Target.NoteServed(grant.Format);
        return null;
    }

    private static async ValueTask<Refusal?> FailedAsync(Exchange exchange, ProviderError error)
    {
        var grant = exchange.Grant;
        grant.ErrorBilling = error.Reading.Billing;
        var charge = await exchange.SettleAsync(endedWell: true);
        if (ProviderRefusals.OfError(error, grant, charge, mayPass: !exchange.Caller.HasStarted) is { } refusal)
        {
            // The provider's pause is that of a minute's limit even where a day's is spent.
            if (refusal.IsFinal && !exchange.Caller.HasStarted)
            {
                UpstreamHeaders.TakeBackPause(exchange.Call.Http.Response.Headers);
            }

            return await RefuseAsync(exchange, refusal);
        }

        var response = exchange.Call.Http.Response;
        response.StatusCode = error.Status;
        response.ContentLength = error.Body.Length;
        response.Headers.TryAdd("x-should-retry", error.IsPassing ? "true" : "false");
        await exchange.Caller.SendAsync(error.Body, isStream: false);
        return null;
    }

    /// <summary>Nobody is there to be told, and the provider has done nothing wrong.</summary>
    private static async ValueTask<Refusal?> StoppedAsync(Exchange exchange)
    {
        await exchange.SettleAsync(endedWell: false);
        return null;
    }

    /// <summary>The reply never came, or broke off.</summary>
    private static async ValueTask<Refusal?> BrokenAsync(Exchange exchange, bool timedOut)
    {
        if (exchange.Grant.Reply.HasEnded && exchange.Caller.HasStarted && !exchange.Meter.IsMidway)
        {
            // The caller has the whole answer.
            return null;
        }

        return await RefuseAsync(
            exchange,
            ProviderRefusals.OfBreak(
                exchange.Grant,
                await exchange.SettleAsync(endedWell: false),
                timedOut,
                exchange.Failure
            )
        );
    }

    private static ValueTask<Refusal?> RefuseAsync(Exchange exchange, Refusal refusal) =>
        exchange.Caller.RefuseAsync(refusal, exchange.Meter.IsMidway);
}
