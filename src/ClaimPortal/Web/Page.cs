using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Web;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Minter.ClaimPortal.Web;

/// <summary>A Razor component that shows one model: <c>@inherits View&lt;TheModel&gt;</c>. It reads nothing by itself.</summary>
public abstract class View<TModel> : ComponentBase
{
    [Parameter]
    public required TModel Model { get; set; }
}

/// <summary>Gives components the request that they are rendered for.</summary>
internal sealed class PageContext
{
    public HttpContext Http { get; set; } = null!;
}

/// <summary>A view as an answer. It is rendered whole before a byte is sent, so a failure can still become an error page.</summary>
internal sealed class Page(Type view, object? model, int status) : IResult
{
    public static IResult NotFound { get; } =
        Message(
            StatusCodes.Status404NotFound,
            "There is no such page",
            "Check the address for a typing mistake, or pick your workshop from the list."
        );

    public static IResult Show<TView, TModel>(TModel model, int? status = null)
        where TView : View<TModel> => new Page(typeof(TView), model, status ?? StatusCodes.Status200OK);

    /// <summary>A page that says what happened and offers one way on.</summary>
    public static IResult Message(
        int status,
        string title,
        string text,
        string linkUrl = "/",
        string linkText = "See the workshops"
    ) => Show<MessagePage, Message>(new(title, text, linkUrl, linkText), status);

    public async Task ExecuteAsync(HttpContext httpContext)
    {
        var services = httpContext.RequestServices;
        services.GetRequiredService<PageContext>().Http = httpContext;
        await using var renderer = new HtmlRenderer(services, services.GetRequiredService<ILoggerFactory>());
        var parameters = ParameterView.FromDictionary(
            new Dictionary<string, object?> { [nameof(View<>.Model)] = model }
        );
        var html = await renderer.Dispatcher.InvokeAsync(async () =>
            (await renderer.RenderComponentAsync(view, parameters)).ToHtmlString()
        );
        await Results
            .Content(
                PathPrefix.AddTo(html, httpContext.Request.PathBase),
                "text/html; charset=utf-8",
                statusCode: status
            )
            .ExecuteAsync(httpContext);
    }
}

public sealed record Message(string Title, string Text, string LinkUrl, string LinkText);
