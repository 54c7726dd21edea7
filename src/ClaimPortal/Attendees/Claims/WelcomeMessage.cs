using System.Runtime.CompilerServices;
using Markdig;
using Markdig.Renderers.Html;
using Markdig.Syntax;
using Markdig.Syntax.Inlines;
using Microsoft.AspNetCore.Components;

namespace Minter.ClaimPortal.Attendees.Claims;

/// <summary>A workshop's Markdown as HTML, with no raw HTML and no link that runs anything.</summary>
internal static class WelcomeMessage
{
    private static readonly MarkdownPipeline Pipeline = new MarkdownPipelineBuilder()
        .DisableHtml()
        .UseAutoLinks()
        .UsePipeTables()
        .Build();
    private static readonly ConditionalWeakTable<Workshop, string> Rendered = [];

    public static MarkupString Of(Workshop workshop) =>
        new(Rendered.GetValue(workshop, _ => Render(workshop.WelcomeMessage ?? "")));

    private static string Render(string markdown)
    {
        try
        {
            var document = Markdown.Parse(markdown, Pipeline);
            document.Descendants().ToList().ForEach(Tame);
            return document.ToHtml(Pipeline);
        }
        catch (ArgumentException)
        {
            // Nested past Markdig's limit. The text is still worth showing.
            return $"<p>{System.Net.WebUtility.HtmlEncode(markdown)}</p>";
        }
    }

    private static void Tame(MarkdownObject part)
    {
        switch (part)
        {
            case LinkInline link when !IsSafe(link.Url):
                link.ReplaceBy(new LiteralInline(""), copyChildren: true);
                break;
            case LinkInline { IsImage: true } image:
                // Pages load nothing from other hosts, so an image becomes a link to it.
                image.IsImage = false;
                _ = image.FirstChild ?? image.AppendChild(new LiteralInline(image.Url!));
                break;
            case AutolinkInline { IsEmail: false } link when !IsSafe(link.Url):
                link.ReplaceBy(new LiteralInline(link.Url));
                break;
            case HeadingBlock heading:
                // The page has its own h1.
                heading.Level = Math.Max(2, heading.Level);
                break;
            case CodeBlock code:
                code.GetAttributes().AddProperty("tabindex", "0");
                break;
            case Markdig.Extensions.Tables.Table table:
                // Alignment is written as a style attribute, which the content security policy refuses.
                table.ColumnDefinitions.ForEach(column => column.Alignment = null);
                break;
        }
    }

    private static bool IsSafe(string? url) =>
        url is ['/' or '#', ..]
        || (Uri.TryCreate(url, UriKind.Absolute, out var target) && target.Scheme is "http" or "https" or "mailto");
}
