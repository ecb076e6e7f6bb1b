using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace EegSearch.Coordinator.Store.Migrations.Sqlite
{
    /// <inheritdoc />
    internal partial class SearchModules : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.CreateTable(
                name: "search_modules",
                columns: table => new
                {
                    search_id = table.Column<string>(type: "TEXT", nullable: false),
                    path = table.Column<string>(type: "TEXT", nullable: false),
                    hash = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_search_modules", x => new { x.search_id, x.path });
                    table.ForeignKey(
                        name: "fk_search_modules_blobs_hash",
                        column: x => x.hash,
                        principalTable: "blobs",
                        principalColumn: "hash",
                        onDelete: ReferentialAction.Restrict);
                    table.ForeignKey(
                        name: "fk_search_modules_searches_search_id",
                        column: x => x.search_id,
                        principalTable: "searches",
                        principalColumn: "id",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateIndex(
                name: "ix_search_modules_hash",
                table: "search_modules",
                column: "hash");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "search_modules");
        }
    }
}
