using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Minter.ClaimPortal.Attendees.Snippets;
using Minter.ClaimPortal.Operations.Keys;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Operations.States;
using Minter.ClaimPortal.Secrets;
using Minter.ClaimPortal.Web;

namespace Minter.ClaimPortal.Attendees.Keys;

/// <param name="Access">Null where the secret cannot be shown.</param>
/// <param name="SecretChanged">Whether that is because MINTER_SECRET has changed.</param>
public sealed record KeyView(KeyReport Report, ApiAccess? Access, bool SecretChanged, HolderAct? Done);

internal static class HolderEndpoints
{
    public static void MapHolders(this IEndpointRouteBuilder routes)
    {
        var key = routes.MapPublicPages("/w/{slug}/key");
        key.MapGet("", ShowAsync);
        key.MapGet("/live", LiveAsync);
        key.MapPost(
            "/replace",
            async (RoutedWorkshop at, BrowserCookie browser, IFormCollection form, HolderOperations operations) =>
                await operations.ReplaceAsync(at.Workshop, browser, form["display"])
                    ? new BackToKey(at.Workshop, HolderAct.Replaced)
                    : Page.Message(
                        StatusCodes.Status429TooManyRequests,
                        "Your key was not replaced",
                        "It has been replaced too often, and stays as it is. "
                            + $"Try again in {HolderOperations.ReplacementInterval.Minutes} minutes. "
                            + "If it has leaked, the organizer can stop it at once.",
                        at.Workshop.KeyUrl(),
                        "Back to your key"
                    )
        );
        key.MapPost(
            "/consent",
            async (RoutedWorkshop at, BrowserCookie browser, IFormCollection form, HolderOperations operations) =>
            {
                await operations.SetConsentAsync(at.Workshop, browser, form["opt_in"] == "yes");
                return new BackToKey(at.Workshop, HolderAct.Consented);
            }
        );
        key.MapPost("/ask", AskAsync);
        key.MapPost("/email", CorrectEmailAsync);
        key.MapPost("/forget", async (RoutedWorkshop at, BrowserCookie browser, HolderOperations operations) =>
        {
            await operations.ForgetAsync(at.Workshop, browser);
            return Results.Redirect(at.Workshop.KeyUrl());
        });
    }

    private static async Task<IResult> ShowAsync(
        HttpRequest request,
        RoutedWorkshop at,
        BrowserCookie browser,
        HolderOperations operations,
        KeyReports reports,
        KeyVault vault,
        MintedKeyPages minted
    )
    {
        var workshop = at.Workshop;
        var done = BackToKey.TakeAct(request.HttpContext);
        if (await operations.FindAsync(workshop, browser) is not { } attendee)
        {
            return await operations.FindLostAsync(workshop, browser) is { } lost
                ? LostKeyPage.Show(workshop, lost)
                : Results.Redirect($"{workshop.ClaimUrl()}?from=key");
        }

        await minted.WaitBrieflyAsync(workshop, attendee.KeyId);
        var report = (await reports.ReadAsync(workshop, attendee.KeyId))!;
        if (attendee.ErasedAt is not null)
        {
            return Page.Message(
                StatusCodes.Status410Gone,
                "Your data has been erased",
                "The organizer has erased what Minter knew of you, so your key cannot be shown. Ask them if you need another."
            );
        }

        if (report.Condition == KeyCondition.Revoked)
        {
            return Page.Message(
                StatusCodes.Status410Gone,
                "Your key has been revoked",
                "The organizer has revoked your key, and it cannot be claimed again. Ask them if you need another."
            );
        }

        await operations.NoteVisitAsync(attendee);
        var secret = report.Minting is { } standing
            ? await minted.SecretAsync(standing)
            : vault.Open(report.Attendee!, report.Key);
        var access = secret is null
            ? null
            : new ApiAccess(workshop.BaseUrl(request.Origin()), secret, workshop.Upstream.Formats)
            {
                DirectLimitField = workshop.Can.MeterCalls ? null : workshop.Upstream.OutputLimitField,
            };
        return await minted.InsteadOfKeyAsync(report)
            ?? Page.Show<KeyPage, KeyView>(new(report, access, !vault.CanOpen(attendee), done));
    }

    private static async Task<IResult> LiveAsync(
        HttpRequest request,
        RoutedWorkshop at,
        BrowserCookie browser,
        HolderOperations operations,
        KeyReports reports,
        MintedKeyPages minted,
        QuietKeyPages quiet
    )
    {
        if (await quiet.IsUnchangedAsync(at.Workshop, browser, request.Headers[GivingWay.PollHeader]))
        {
            return Results.NoContent();
        }

        if (
            await operations.FindAsync(at.Workshop, browser) is not { } attendee
            || await reports.ReadAsync(at.Workshop, attendee.KeyId) is not { } report
        )
        {
            return Results.Redirect(at.Workshop.KeyUrl());
        }

        request.HttpContext.Response.Headers[GivingWay.PollHeader] = quiet.NoteShown(browser, report);
        return await minted.InsteadOfKeyAsync(report) ?? Page.Show<KeyUpdate, KeyReport>(report);
    }

    private static async Task<IResult> AskAsync(
        RoutedWorkshop at,
        BrowserCookie browser,
        IFormCollection form,
        HolderOperations operations,
        KeyReports reports,
        AskOperations asks
    )
    {
        if (
            await operations.FindAsync(at.Workshop, browser) is { } attendee
            && await reports.ReadAsync(at.Workshop, attendee.KeyId) is { } report
        )
        {
            await asks.AskAsync(at.Workshop, report.State, form["edition"]);
        }

        return Results.Redirect($"{at.Workshop.KeyUrl()}#balance");
    }

    private static async Task<IResult> CorrectEmailAsync(
        RoutedWorkshop at,
        BrowserCookie browser,
        IFormCollection form,
        HolderOperations operations,
        EmailCorrection emails
    )
    {
        if (await operations.FindAsync(at.Workshop, browser) is not { } attendee)
        {
            return Results.Redirect(at.Workshop.KeyUrl());
        }

        try
        {
            await emails.CorrectAsync(at.Workshop, attendee.KeyId, form["email"].ToString(), actor: null);
            return new BackToKey(at.Workshop, HolderAct.Corrected);
        }
        catch (RefusedException refused)
        {
            return Page.Message(
                refused.Refusal.Status,
                "Your email was not changed",
                refused.Refusal.Message,
                at.Workshop.KeyUrl(),
                "Back to your key"
            );
        }
    }
}
