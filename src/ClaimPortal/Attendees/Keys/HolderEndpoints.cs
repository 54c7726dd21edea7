using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Minter.ClaimPortal.Attendees.Snippets;
using Minter.ClaimPortal.Operations.Keys;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Secrets;
using Minter.ClaimPortal.Web;

namespace Minter.ClaimPortal.Attendees.Keys;

/// <param name="Access">Null where the secret cannot be shown.</param>
/// <param name="SecretChanged">Whether that is because MINTER_SECRET has changed.</param>
public sealed record KeyView(KeyReport Report, ApiAccess? Access, bool SecretChanged, string? Done);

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
                    ? Results.Redirect($"{at.Workshop.KeyUrl()}?done=replaced")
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
            (RoutedWorkshop at, BrowserCookie browser, IFormCollection form, HolderOperations operations) =>
                ThenBackAsync(
                    operations.SetConsentAsync(at.Workshop, browser, form["opt_in"] == "yes"),
                    at.Workshop,
                    "saved"
                )
        );
        key.MapPost("/ask", (RoutedWorkshop at, BrowserCookie browser, AskOperations asks) =>
            ThenBackAsync(asks.AskAsync(at.Workshop, browser), at.Workshop, "asked#balance")
        );
        key.MapPost("/email", CorrectEmailAsync);
        key.MapPost("/forget", (RoutedWorkshop at, BrowserCookie browser, HolderOperations operations) =>
            ThenBackAsync(operations.ForgetAsync(at.Workshop, browser), at.Workshop, "")
        );
    }

    private static async Task<IResult> ShowAsync(
        HttpRequest request,
        RoutedWorkshop at,
        BrowserCookie browser,
        string? done,
        HolderOperations operations,
        KeyReports reports,
        KeyVault vault,
        MintedKeyPages minted
    )
    {
        var workshop = at.Workshop;
        if (await operations.FindAsync(workshop, browser) is not { } attendee)
        {
            return Results.Redirect(workshop.ClaimUrl());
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
            return Results.Redirect(at.Workshop.ClaimUrl());
        }

        request.HttpContext.Response.Headers[GivingWay.PollHeader] = quiet.NoteShown(browser, report);
        return await minted.InsteadOfKeyAsync(report) ?? Page.Show<KeyUpdate, KeyReport>(report);
    }

    private static async Task<IResult> CorrectEmailAsync(
        RoutedWorkshop at,
        BrowserCookie browser,
        IFormCollection form,
        HolderOperations operations,
        EmailCorrection emails
    )
    {
        try
        {
            return await operations.FindAsync(at.Workshop, browser) is { } attendee
                ? await ThenBackAsync(
                    emails.CorrectAsync(at.Workshop, attendee.KeyId, form["email"].ToString(), actor: null),
                    at.Workshop,
                    "corrected"
                )
                : Results.Redirect(at.Workshop.ClaimUrl());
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

    private static async Task<IResult> ThenBackAsync(Task change, Workshop workshop, string done)
    {
        await change;
        return Results.Redirect($"{workshop.KeyUrl()}?done={done}");
    }
}
